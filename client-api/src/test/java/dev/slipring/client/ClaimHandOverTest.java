package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.testing.Child;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.agrona.MutableDirectBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Claims, and their buffers, that pass from one thread to another. */
class ClaimHandOverTest extends TopicFixture {
    private final ExecutorService helper = Executors.newSingleThreadExecutor();

    @AfterEach
    void stopHelper() {
        helper.shutdownNow();
    }

    @Test
    void helperThatClosesAClaimItHasCommittedLeavesTheNextOneAlone() throws Exception {
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        Claim first = publisher.claim(0, PATIENCE);
        helper.submit(() -> first.commit(0, PATIENCE)).get();

        Claim second = publisher.claim(0, PATIENCE);
        helper.submit(first::close).get();
        second.commit(1, PATIENCE);

        assertThat(pollAll(subscription)).containsExactly(0, 1);
    }

    @Test
    void bufferThatAHelperKeepsIsNotThatOfTheNextClaim() throws Exception {
        Publisher publisher = create(SMALL).publisher();
        Claim first = publisher.claim(100, PATIENCE);
        MutableDirectBuffer kept = first.buffer();
        helper.submit(() -> kept.putLong(0, 1)).get();
        first.abort();

        publisher.claim(100, PATIENCE);

        assertThatThrownBy(helper.submit(() -> kept.putLong(0, 2))::get)
                .hasCauseInstanceOf(IndexOutOfBoundsException.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void closeEndsTheClaimOfAThreadThatHasDied(boolean exclusive) throws Exception {
        Topic topic = create(SMALL);
        Publisher publisher = exclusive ? topic.exclusivePublisher() : topic.publisher();
        Thread careless = new Thread(() -> publisher.tryClaim(100).buffer());
        careless.start();
        careless.join();

        publisher.close();

        assertThat(topic.stats().clients()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"given the claim", "given the buffer", "the opener"})
    void loopThatIsWritingWhenItsClaimIsAbortedReachesNoOtherRecord(String writer) throws Exception {
        create(SMALL.arenaBytes(4 * AbortedLoop.BYTES));
        try (Child child = Child.start(new ProcessBuilder(Child.javaCommand(AbortedLoop.class, directory, writer)))) {
            assertThat(child.readLine()).isEqualTo("whole messages: " + AbortedLoop.ROUNDS);
        }
    }

    /** In a JVM of its own, where the JIT has seen no other buffer and would read this one's bounds only once. */
    static final class AbortedLoop {
        static final int BYTES = 1 << 20;
        static final int ROUNDS = 30;

        private static final int PASSES_TO_COMPILE = 1500;

        public static void main(String[] args) throws Exception {
            ExecutorService writer = Executors.newSingleThreadExecutor();
            try (Slipring slipring = Slipring.connect(Path.of(args[0]))) {
                Topic topic = slipring.attach("t");
                Subscription subscription = topic.subscribe();
                Publisher publisher = topic.publisher();
                Publisher other = topic.publisher();
                byte[] zeros = new byte[BYTES];
                int[] whole = {0};
                for (int round = 0; round < ROUNDS; round++) {
                    Claim claim = args[1].equals("the opener")
                            ? writer.submit(() -> publisher.claim(BYTES, PATIENCE))
                                    .get()
                            : publisher.claim(BYTES, PATIENCE);
                    MutableDirectBuffer given = args[1].equals("given the buffer") ? claim.buffer() : null;
                    CountDownLatch passes = new CountDownLatch(round == 0 ? PASSES_TO_COMPILE : 2);
                    Future<?> writing =
                            writer.submit(() -> writeUntilEnded(given == null ? claim.buffer() : given, passes));
                    passes.await();

                    claim.abort();
                    other.publish(0, zeros, PATIENCE);
                    writing.get();
                    subscription.poll(message -> whole[0] += Arrays.equals(message.bytes(), zeros) ? 1 : 0, 1);
                }
                System.out.println("whole messages: " + whole[0]);
            } finally {
                writer.shutdownNow();
            }
        }

        private static void writeUntilEnded(MutableDirectBuffer buffer, CountDownLatch passes) {
            try {
                while (true) {
                    scribble(buffer);
                    passes.countDown();
                }
            } catch (IndexOutOfBoundsException ended) {
                // The claim was taken away.
            }
        }

        private static void scribble(MutableDirectBuffer buffer) {
            for (int index = 0; index < BYTES; index += Long.BYTES) {
                buffer.putLong(index, index | 1);
            }
        }
    }
}
