package dev.slipring.cli.demo;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import java.util.Arrays;
import org.agrona.DirectBuffer;

/** What a subscriber of the demo does with each message. It throws a {@link CommandFailure} at the first mismatch. */
final class DemoChecker implements MessageHandler {
    private static final int PUBLISHERS = 2;

    private final long flooded;
    private final long total;
    private final long[] received = new long[1 + PUBLISHERS];
    private final long[] latencies;
    private int timed;
    private long order;
    private boolean ended;

    /** A subscriber's result. {@code order} is a hash of how the publishers' messages were interleaved. */
    record Report(long order, long medianNanos, long p99Nanos) {
        static Report parse(String line) {
            String[] fields = line.split(" ", -1);
            return new Report(Long.parseLong(fields[0]), Long.parseLong(fields[1]), Long.parseLong(fields[2]));
        }

        String format() {
            return order + " " + medianNanos + " " + p99Nanos;
        }
    }

    /** Expects of each publisher {@code flooded} messages without a time, and then {@code paced} with one. */
    DemoChecker(long flooded, int paced) {
        this.flooded = flooded;
        this.total = flooded + paced;
        this.latencies = new long[PUBLISHERS * paced];
    }

    @Override
    public void onMessage(Message message) {
        int publisher = message.tag();
        if (publisher == DemoMessages.END_TAG) {
            end(message);
            return;
        }
        if (publisher < 1 || publisher > PUBLISHERS || received[publisher] == total) {
            throw mismatch(message, "no publisher sent this message, with tag " + publisher);
        }
        DirectBuffer payload = message.payload();
        long expected = received[publisher]++;
        if (DemoMessages.sequence(payload) != expected) {
            throw mismatch(message, "this is not message " + expected + " of publisher " + publisher);
        }
        if (expected >= flooded) {
            latencies[timed++] = System.nanoTime() - DemoMessages.sentNanos(payload);
        }
        if (message.length() != DemoMessages.length(publisher, expected)
                || !DemoMessages.isIntact(payload, publisher)) {
            throw mismatch(message, "message " + expected + " of publisher " + publisher + " has wrong bytes");
        }
        order = order * 1_000_003 + publisher;
    }

    private void end(Message message) {
        for (int publisher = 1; publisher <= PUBLISHERS; publisher++) {
            if (received[publisher] != total) {
                throw mismatch(
                        message,
                        "only " + received[publisher] + " of publisher " + publisher + "'s " + total
                                + " messages came");
            }
        }
        ended = true;
    }

    boolean hasEnded() {
        return ended;
    }

    Report report() {
        Arrays.sort(latencies);
        return new Report(order, latencies[latencies.length / 2], latencies[latencies.length * 99 / 100]);
    }

    private static CommandFailure mismatch(Message message, String problem) {
        return new CommandFailure("mismatch at position " + message.position() + ": " + problem);
    }
}
