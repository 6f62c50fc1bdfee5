package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.broker.internal.BrokerMain;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Those who look after a topic die and pause too: cleaners, brokers and creators. */
class CleanerCrashTest extends ProcessTest {
    @Test
    void everythingOfTheDeadComesBackThoughCleanersDieAndPauseHalfWay() throws Exception {
        // One process, so that no survivor cleans up early: a gate, a retained record, a job, pages and a cell.
        Remote victim = puppet("subscribe lossless", "publisher", "publish " + Payloads.LARGE + " 1", "retain");
        victim.run("subscribe group", "claim 3000", "publisher");
        victim.enter("readAndPublishHalfWay " + Payloads.INLINE).kill();
        assertThat(stats().clients()).hasSize(4).noneMatch(TopicStats.Client::alive);

        Remote paused = puppet().enter("sweepHalfWay 1").stop();
        for (int cleaner = 0; cleaner < 3; cleaner++) {
            puppet().enter("sweepHalfWay 1").kill();
            assertThat(stats().clients()).isNotEmpty();
        }
        assertSound();
        assertThat(stats().clients()).isEmpty();
        assertThat(stats().recoveries()).isEqualTo(4);

        Subscription worker = topic().subscribe(SubscriptionOptions.group("group"));
        assertThat(available(worker)).containsExactly(Payloads.LARGE);
        Publisher publisher = topic().publisher();
        relayMany(publisher, worker);
        int unread = fill(publisher);
        assertThat(paused.resumeAndFinish()).isEqualTo("ok");
        assertThat(available(worker)).isEqualTo(tags(0, unread));
        assertThat(stats().clients()).hasSize(2).allMatch(TopicStats.Client::alive);
        assertThat(stats().arenaPinnedBytes()).isZero();
    }

    @Test
    void brokerKilledUnderTrafficCostsNothingAndItsSuccessorTakesOver() throws Exception {
        Remote broker = standaloneBroker();
        Remote subscriber = puppet("subscribe lossless");
        Remote publisher = puppet("publisher");
        publisher.tell("publish 0 " + 3 * MANY);
        assertThat(subscriber.ask("read " + MANY)).isEqualTo(tags(0, MANY).toString());
        subscriber.tell("read " + MANY);
        broker.kill();
        assertThat(subscriber.answer()).isEqualTo(tags(MANY, MANY).toString());
        standaloneBroker();
        assertThat(subscriber.ask("read " + MANY))
                .isEqualTo(tags(2 * MANY, MANY).toString());
        assertThat(publisher.answer()).isEqualTo("ok");

        // Stopped first, so that only the new broker can clean up.
        subscriber.stop();
        publisher.kill();
        subscriber.kill();
        Await.until("the new broker to clean up", () -> stats().clients().isEmpty());
    }

    @Test
    void creatorKilledHalfWayLeavesNothingToClearByHandAndAStoppedOneBlocksNobody() throws Exception {
        Remote paused = puppet().enter("createHalfWay new").stop();
        puppet().enter("createHalfWay new").kill();
        assertThat(drafts()).hasSize(2);
        assertThat(slipring.topics()).containsExactly(Puppet.TOPIC);

        try (Broker broker = Broker.embedded(directory)) {
            assertThat(broker.ensureTopic("new", SMALL)).isTrue();
        }
        assertThat(drafts()).as("the stopped creator's draft").hasSize(1);
        assertThat(paused.resumeAndFinish()).isEqualTo("false");
        assertThat(drafts()).isEmpty();
        Topic created = slipring.attach("new");
        relayMany(created.publisher(), created.subscribe());
    }

    private Remote standaloneBroker() throws IOException, InterruptedException {
        Remote broker = start(new ProcessBuilder(Child.javaCommand(BrokerMain.class, directory)));
        while (!broker.answer().equals("ready")) {
            // Its log comes first.
        }
        return broker;
    }

    private List<String> drafts() {
        return files().stream().filter(name -> name.startsWith(".draft-")).toList();
    }
}
