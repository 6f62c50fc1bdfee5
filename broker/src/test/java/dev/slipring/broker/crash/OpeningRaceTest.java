package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Programs that start at the same moment get what they would have got one after the other. */
class OpeningRaceTest extends ProcessTest {
    private static final int ROUNDS = 2000;
    private static final TopicOptions LARGE = SMALL.arenaBytes(8 << 20);

    @Test
    void oneOfTwoCreatorsCreatesATopicThatHasRoomOnlyOnce() throws Exception {
        try (Child creators = withRoomForOne(TwoCreators.class)) {
            assertThat(creators.readAll())
                    .as(creators::errors)
                    .hasSize(TwoCreators.ROUNDS)
                    .containsOnly("[false, true]");
        }
    }

    static final class TwoCreators {
        static final int ROUNDS = 30;

        public static void main(String[] arguments) throws Exception {
            Path directory = Path.of(arguments[0]);
            Callable<Boolean> create = () -> new TopicStore(directory).create("t", LARGE, Sharing.PRIVATE);
            for (int round = 0; round < ROUNDS; round++) {
                System.out.println(race(create, create).stream().sorted().toList());
                Files.delete(new TopicStore(directory).topicPath("t"));
            }
        }
    }

    @Test
    void creatorTakesTheRoomOfARivalThatDiesWhileItWaits() throws Exception {
        try (Child creator = withRoomForOne(DyingRival.class)) {
            assertThat(creator.readAll()).as(creator::errors).containsExactly("true");
        }
    }

    static final class DyingRival {
        public static void main(String[] arguments) throws Exception {
            TopicStore store = new TopicStore(Path.of(arguments[0]));
            Path draft = Files.write(Draft.beside(store.topicPath("t")), new byte[8 << 20]);
            FutureTask<Boolean> create = new FutureTask<>(() -> store.create("t", LARGE, Sharing.PRIVATE));
            Thread creator = new Thread(create);
            try (FileChannel rival = FileChannel.open(draft, StandardOpenOption.WRITE)) {
                rival.lock();
                creator.start();
                Await.until("a wait", () -> creator.getState() == Thread.State.TIMED_WAITING || create.isDone());
            }
            System.out.println(create.get());
        }
    }

    private Child withRoomForOne(Class<?> main) throws Exception {
        Path mount = Files.createDirectory(root.resolve("mount"));
        List<String> command = new ArrayList<>(onTmpfs("12m", mount));
        command.addAll(Child.javaCommand(main, mount));
        return Child.start(new ProcessBuilder(command));
    }

    @Test
    void creatorSparesADraftThatARivalHasJustBegun() throws Exception {
        TopicStore store = new TopicStore(directory);
        Path abandoned = Files.createFile(Draft.beside(store.topicPath("t")));
        Files.setLastModifiedTime(abandoned, FileTime.from(Instant.now().minusSeconds(3600)));
        Path begun = Files.createFile(Draft.beside(store.topicPath("t")));

        store.create("other", SMALL, Sharing.PRIVATE);

        assertThat(abandoned).doesNotExist();
        assertThat(Files.deleteIfExists(begun)).isTrue();
    }

    @Test
    void creatorsShareAnEmptyDirectoryWithTheSameGroup() throws Exception {
        Sharing group = ownGroup();
        for (int round = 0; round < ROUNDS; round++) {
            Path shared = Files.createTempDirectory(root, "shared");
            Callable<Path> create = () -> {
                new TopicStore(shared).prepareDirectory(group);
                return Files.createTempFile(shared, "file", "");
            };

            assertThat(race(create, create)).allMatch(Files::exists);
        }
    }

    @Test
    void privateCreatorNeverClosesADirectoryThatWasJustShared() throws Exception {
        Sharing group = ownGroup();
        for (int round = 0; round < ROUNDS; round++) {
            TopicStore store = new TopicStore(root.resolve("new-" + round));

            race(() -> prepare(store, group), () -> prepare(store, Sharing.PRIVATE));

            assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(store.path())))
                    .isEqualTo("rwxrwx---");
        }
    }

    private static Sharing prepare(TopicStore store, Sharing sharing) {
        store.prepareDirectory(sharing);
        return sharing;
    }

    private Sharing ownGroup() throws Exception {
        return Sharing.withGroup(Files.getAttribute(root, "unix:gid").toString());
    }

    private static <T> List<T> race(Callable<T> one, Callable<T> other) throws Exception {
        AtomicInteger missing = new AtomicInteger(2);
        ExecutorService thread = Executors.newSingleThreadExecutor();
        try {
            Future<T> first = thread.submit(() -> meetAndCall(missing, one));
            T second = meetAndCall(missing, other);
            return List.of(first.get(), second);
        } finally {
            thread.shutdown();
        }
    }

    private static <T> T meetAndCall(AtomicInteger missing, Callable<T> action) throws Exception {
        missing.decrementAndGet();
        while (missing.get() > 0) {
            Thread.yield();
        }
        return action.call();
    }
}
