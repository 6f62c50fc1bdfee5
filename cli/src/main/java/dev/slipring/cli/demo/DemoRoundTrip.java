package dev.slipring.cli.demo;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;

/** One end of the demo's round trip: a numbered message goes out on one topic and comes back on another. */
final class DemoRoundTrip {
    static final int LENGTH = 32;

    private static final Duration TIMEOUT = Duration.ofMinutes(1);
    private static final long END = -1;

    /** A machine with no core to spare makes fewer trips. */
    private static final long MAX_NANOS = TimeUnit.SECONDS.toNanos(3);

    /** A wait this long means that the other end is not running, and may need our core. */
    private static final int SPINS_BEFORE_YIELD = 1000;

    private final Publisher publisher;
    private final Subscription subscription;
    private final UnsafeBuffer payload = new UnsafeBuffer(new byte[LENGTH]);
    private long received;
    private final MessageHandler note = message -> received = message.payload().getLong(0);

    record Report(int trips, long medianNanos, long p99Nanos) {
        static Report parse(String line) {
            String[] fields = line.split(" ", -1);
            return new Report(Integer.parseInt(fields[0]), Long.parseLong(fields[1]), Long.parseLong(fields[2]));
        }

        String format() {
            return trips + " " + medianNanos + " " + p99Nanos;
        }
    }

    DemoRoundTrip(Topic out, Topic in) {
        out.preTouch();
        in.preTouch();
        this.publisher = out.publisher();
        this.subscription = in.subscribe();
    }

    /** Returns the name of the topic on which publisher 1 or 2 sends. */
    static String topicOf(String demoTopic, int number) {
        return demoTopic + (number == 1 ? "-ping" : "-pong");
    }

    /** Times the trips, and reports the last quarter. The others warm the compiler up. */
    Report ping(int trips) throws InterruptedException {
        long[] nanos = new long[trips];
        int done = 0;
        long deadline = System.nanoTime() + MAX_NANOS;
        do {
            nanos[done] = trip(done);
        } while (++done < trips && System.nanoTime() - deadline < 0);
        send(END);
        long[] timed = Arrays.copyOfRange(nanos, done * 3 / 4, done);
        Arrays.sort(timed);
        return new Report(timed.length, timed[timed.length / 2], timed[timed.length * 99 / 100]);
    }

    private long trip(long number) throws InterruptedException {
        long start = System.nanoTime();
        send(number);
        if (receive() != number) {
            throw new CommandFailure("mismatch: round trip " + number + " came back as " + received);
        }
        return System.nanoTime() - start;
    }

    void echo() throws InterruptedException {
        for (long number = receive(); number != END; number = receive()) {
            send(number);
        }
    }

    private void send(long number) throws InterruptedException {
        payload.putLong(0, number);
        publisher.publish(0, payload, 0, LENGTH, TIMEOUT);
    }

    private long receive() {
        for (int spins = 0; subscription.poll(note, 1) == 0; spins++) {
            if (spins < SPINS_BEFORE_YIELD) {
                Thread.onSpinWait();
            } else {
                Thread.yield();
            }
        }
        return received;
    }
}
