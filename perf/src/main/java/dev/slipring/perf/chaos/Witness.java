package dev.slipring.perf.chaos;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.client.WaitSet;
import java.time.Duration;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** A lossless subscriber to both topics, on a thread of the supervisor. It sees all that was ever published. */
final class Witness implements AutoCloseable {
    private static final Duration MAX_SLEEP = Duration.ofMillis(100);

    private final Ledger ledger;
    private final Audit audit;
    private final BitSet[] seen = new BitSet[Role.STREAMS];
    private final FutureTask<Void> reading;
    private volatile boolean closed;

    Witness(List<Topic> topics, Ledger ledger) {
        this.ledger = ledger;
        this.audit = new Audit(ledger);
        Arrays.setAll(seen, stream -> new BitSet());
        Subscription one = topics.get(0).subscribe();
        Subscription other = topics.get(1).subscribe();
        reading = new FutureTask<>(() -> {
            read(one, other);
            return null;
        });
        Thread thread = new Thread(reading, "chaos-witness");
        thread.setDaemon(true);
        thread.start();
    }

    private void read(Subscription one, Subscription other) throws InterruptedException {
        MessageHandler handler = message -> {
            int sequence = audit.inOrder(message);
            if (sequence != Audit.TORN) {
                seen[message.tag()].set(sequence);
            }
        };
        try (one;
                other;
                WaitSet both = WaitSet.of(one, other)) {
            while (!closed) {
                if (one.poll(handler, 256) + other.poll(handler, 256) == 0) {
                    both.await(MAX_SLEEP);
                }
            }
        }
    }

    /**
     * Closes the books, once the topics are drained and their clients are dead. The witness and the durable
     * subscription must have got all that was acknowledged, and the group must have done just what the witness saw.
     */
    void settle(int workersKilled) throws InterruptedException {
        close();
        try {
            reading.get();
        } catch (ExecutionException e) {
            throw new IllegalStateException("the witness failed: " + e.getCause(), e);
        }
        audit.expectAllAcknowledged();
        Audit durable = new Audit(ledger);
        durable.resumeDurable();
        durable.expectAllAcknowledged();
        for (int stream = 0; stream < Role.STREAMS; stream++) {
            BitSet disputed = ledger.finishedJobs(stream);
            disputed.xor(seen[stream]);
            ledger.add(Ledger.Count.LOST, disputed.cardinality());
        }
        // A worker dies in at most one message of each topic, and a handler that threw has its job delivered again.
        long unexplained = ledger.get(Ledger.Count.REDELIVERED)
                - (long) workersKilled * Role.TOPICS.size()
                - ledger.get(Ledger.Count.FAILED);
        ledger.add(Ledger.Count.DUPLICATED, Math.max(0, unexplained));
    }

    @Override
    public void close() {
        closed = true;
    }
}
