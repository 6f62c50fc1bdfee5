package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Message;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** A job that kills its JVM, while other threads of that JVM are in healthy jobs. */
class PoisonCrashTest extends ProcessTest {
    private static final int THREADS = 4;
    private static final int POISON = 0;
    private static final int KILLED = 99;

    /** Four workers. The poison strikes once all are in a job, and a healthy job lasts long enough to be hit. */
    static final class Pool {
        private static final CountDownLatch ALL_BUSY = new CountDownLatch(THREADS);
        private static final CountDownLatch NEVER = new CountDownLatch(1);

        public static void main(String[] args) throws InterruptedException {
            Topic topic = Slipring.connect(Path.of(args[0])).attach(Puppet.TOPIC);
            SubscriptionOptions options = SubscriptionOptions.group("group")
                    .maxBackoff(Duration.ofMillis(20))
                    .deadLetter(2, job -> System.out.println("dead letter " + Payloads.verify(job)));
            for (int i = 0; i < THREADS; i++) {
                Subscription worker = topic.subscribe(options);
                new Thread(() -> work(worker)).start();
            }
            topic.drain(Await.PATIENCE);
            Runtime.getRuntime().halt(0);
        }

        private static void work(Subscription worker) {
            try {
                while (true) {
                    worker.poll(Pool::handle, 1, Await.PATIENCE);
                }
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        }

        private static void handle(Message job) {
            long millis = job.deliveryCount() == 1 ? Await.PATIENCE.toMillis() : 100;
            ALL_BUSY.countDown();
            try {
                if (job.tag() == POISON) {
                    boolean unused = ALL_BUSY.await(millis, TimeUnit.MILLISECONDS);
                    Runtime.getRuntime().halt(KILLED);
                }
                boolean unused = NEVER.await(millis, TimeUnit.MILLISECONDS);
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
            System.out.println("done " + Payloads.verify(job));
        }
    }

    @Test
    void onlyTheJobToBlameBecomesADeadLetter() throws Exception {
        publish(topic().publisher(), 0, THREADS);
        List<String> lines = new ArrayList<>();
        for (int exit : new int[] {KILLED, KILLED, 0}) {
            try (Child pool = Child.java(Pool.class, directory)) {
                lines.addAll(pool.readAll());
                assertThat(pool.waitFor()).as(pool.errors()).isEqualTo(exit);
            }
        }
        assertThat(lines).containsExactlyInAnyOrder("dead letter 0", "done 1", "done 2", "done 3");
    }

    @Test
    void jobOutlastsAnyNumberOfWorkersAndLetsTheNextDoOtherWorkFirst() throws Exception {
        publish(topic().publisher(), 0, 1);
        for (int delivery = 1; delivery <= 6; delivery++) {
            Remote worker = puppet("subscribe group");
            worker.tell("dieOf 0");
            assertThat(worker.child().waitFor()).as("delivery count").isEqualTo(delivery);
        }
        publish(topic().publisher(), 1, 10);
        Subscription last = topic().subscribe(SubscriptionOptions.group("group").maxBackoff(Duration.ofHours(1)));
        List<Integer> done = new ArrayList<>();
        while (done.size() < 11) {
            assertThat(last.poll(job -> done.add(Payloads.verify(job)), 1, Await.PATIENCE))
                    .isOne();
        }
        assertThat(done).containsExactly(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0);
        TopicStats.Cursor group = stats().subscriptions().get(0);
        assertThat(group.retries()).isEqualTo(6);
        assertThat(group.drops()).isZero();
    }
}
