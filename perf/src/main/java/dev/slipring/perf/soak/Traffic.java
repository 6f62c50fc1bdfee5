package dev.slipring.perf.soak;

import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.UnsafeBuffer;

/** A publisher and a lossless subscriber that stay for the whole run, and check that nothing is lost beside it. */
final class Traffic {
    static final Duration PATIENCE = Duration.ofSeconds(60);

    /** The tag of what others publish to the same topic. */
    static final int OTHER_TAG = 0;

    private static final int TAG = 1;
    private static final int BURST = 100;
    private static final long NAP_NANOS = 50_000_000;

    private final Publisher publisher;
    private final Subscription subscription;
    private final UnsafeBuffer payload = new UnsafeBuffer(new byte[1000]);
    private long sent;
    private long received;

    Traffic(Topic topic) {
        this.publisher = topic.publisher();
        this.subscription = topic.subscribe();
    }

    /** Publishes a burst, and receives until the topic has been empty for a moment. */
    void step() throws InterruptedException {
        for (int i = 0; i < BURST; i++) {
            payload.putLong(0, sent);
            int length = Long.BYTES + (int) (sent * 37 % (payload.capacity() - Long.BYTES));
            sent += publisher.tryPublish(TAG, payload, 0, length) == Publisher.BACK_PRESSURED ? 0 : 1;
        }
        subscription.poll(this::check, Integer.MAX_VALUE);
        subscription.poll(this::check, Integer.MAX_VALUE, Duration.ofMillis(2));
    }

    /** Sleeps until a message comes from another thread, so that the one connection that this takes is open. */
    void beWoken() throws InterruptedException {
        subscription.poll(this::check, Integer.MAX_VALUE);
        Thread other = new Thread(() -> {
            LockSupport.parkNanos(NAP_NANOS);
            publisher.tryPublish(OTHER_TAG, new byte[0]);
        });
        other.start();
        subscription.poll(this::check, Integer.MAX_VALUE, PATIENCE);
        other.join();
    }

    private void check(Message message) {
        if (message.tag() == TAG && message.payload().getLong(0) != received++) {
            throw new IllegalStateException("message " + (received - 1) + " was lost or out of order");
        }
    }

    /** Returns how many messages have arrived, which must be all that were sent. */
    long finish() {
        subscription.poll(this::check, Integer.MAX_VALUE);
        if (received != sent) {
            throw new IllegalStateException(received + " of " + sent + " messages arrived");
        }
        return received;
    }
}
