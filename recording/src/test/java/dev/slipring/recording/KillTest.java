package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Batch;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.TopicOptions;
import dev.slipring.testing.Child;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Real processes, killed at random moments under load. {@code -Dkills} makes a longer search. */
class KillTest extends Fixture {
    private static final int KILLS = Integer.getInteger("kills", 6);

    /** Records until it is killed. */
    static final class RecorderProcess {
        public static void main(String[] arguments) throws InterruptedException {
            Recorder recorder = Recorder.start(Slipring.connect(Path.of(arguments[0])), TOPIC, Path.of(arguments[1]));
            System.out.println("ready");
            recorder.await();
        }
    }

    /** Prints the numbers that a named replay delivers, until it is killed. */
    static final class ReplayProcess {
        public static void main(String[] arguments) throws InterruptedException {
            Replay replay = Recording.open(Path.of(arguments[0])).replay(ALL.named("a"));
            while (replay.poll(message -> System.out.println(message.tag()), 1) > 0) {
                Thread.sleep(5);
            }
        }
    }

    @Test
    void aRecorderKilledAgainAndAgainLeavesNoGapAndNoRepeat() throws Exception {
        createTopic(SMALL.cells(1024).arenaBytes(1 << 20));
        record().close();
        List<Integer> followed = new ArrayList<>();
        Random random = new Random();
        try (Replay follower = open(ALL.follow(slipring))) {
            for (int kill = 0; kill < KILLS; kill++) {
                try (Child child = Child.java(RecorderProcess.class, store.path(), directory)) {
                    if (kill % 3 != 2) {
                        assertThat(child.readLine()).isEqualTo("ready");
                    }
                    for (long end = System.nanoTime() + random.nextInt(400_000_000); System.nanoTime() < end; ) {
                        offer(random);
                        if (random.nextInt(3000) == 0) {
                            follower.poll(into(followed), 5000);
                        }
                    }
                }
                long synced = Recorder.statusOf(topic).get(0).syncedPosition();
                assertThat(Recording.open(directory).info().syncedPosition()).isGreaterThanOrEqualTo(synced);
            }
            record().close();
            pollUntil(follower, followed, published);
        }
        assertThat(replay(ALL))
                .isEqualTo(numbers(0, published))
                .isEqualTo(followed)
                .isNotEmpty();
        assertThat(gaps).isEmpty();
    }

    private void offer(Random random) {
        Batch batch = publisher.batch();
        int size = 1 + random.nextInt(3);
        for (int number = published; number < published + size; number++) {
            batch.add(number, payload(number, number % 100 == 0 ? 20_000 : number % 90));
        }
        if (batch.tryCommit() == Publisher.BACK_PRESSURED) {
            Thread.yield();
        } else {
            published += size;
        }
    }

    @Test
    void aKilledReplayGoesOnFromNoLaterThanItHadRead() throws Exception {
        createTopic(TopicOptions.defaults());
        recordSegment(20_000, 10);
        Path place = layout.replays().resolve("a.place");
        List<String> printed = new ArrayList<>();
        try (Child child = Child.java(ReplayProcess.class, directory)) {
            printed.add(child.readLine());
            printed.add(child.readLine());
            byte[] atFirst = Files.readAllBytes(place);
            while (Arrays.equals(atFirst, Files.readAllBytes(place))) {
                printed.add(child.readLine());
            }
            child.signal("KILL");
            printed.addAll(child.readAll());
            child.waitFor();
        }
        assertThat(replay(ALL.named("a")).get(0)).isBetween(1, printed.size());
    }
}
