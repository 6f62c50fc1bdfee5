package dev.slipring.cli;

import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.Backoff;
import dev.slipring.client.internal.Reports;
import java.time.Duration;
import org.agrona.concurrent.UnsafeBuffer;

/** Does the waiting of {@code publish}, for subscribers and for room, and tells the user what a long wait is for. */
final class PatientPublisher {
    private static final Duration SILENT_WAIT = Duration.ofSeconds(1);
    private static final long NOTICE_EVERY_NANOS = 60_000_000_000L;

    private final Topic topic;
    private final Publisher publisher;
    private final Duration timeout;
    private final Console console;
    private final UnsafeBuffer payload = new UnsafeBuffer();
    private long nextNoticeNanos = System.nanoTime();

    PatientPublisher(Topic topic, Publisher publisher, Duration timeout, Console console) {
        this.topic = topic;
        this.publisher = publisher;
        this.timeout = timeout;
        this.console = console;
    }

    void awaitSubscribers(int wanted) throws InterruptedException {
        Backoff backoff = new Backoff();
        backoff.start(timeout);
        int shown = -1;
        for (int present = topic.subscriberCount(); present < wanted; present = topic.subscriberCount()) {
            if (present != shown) {
                shown = present;
                console.status("waiting for subscribers: " + present + " of " + wanted);
            }
            if (!backoff.pause()) {
                throw new SlipringException(
                        Reason.TIMED_OUT,
                        "topic '" + topic.name() + "' has " + present + " of the " + wanted + " subscribers wanted"
                                + " after " + DurationConverter.format(timeout) + ". Nothing was published.");
            }
        }
        console.clearStatus();
    }

    /** Publishes the reader's current message and returns its position. */
    long publish(MessageReader message) throws InterruptedException {
        if (payload.byteArray() != message.bytes) {
            payload.wrap(message.bytes);
        }
        long position = publisher.tryPublish(message.tag, payload, message.offset, message.length);
        return position != Publisher.BACK_PRESSURED ? position : awaitRoom(message);
    }

    private long awaitRoom(MessageReader message) throws InterruptedException {
        boolean brief = timeout.compareTo(SILENT_WAIT) <= 0;
        long position = publishWithin(brief ? timeout : SILENT_WAIT, message);
        if (position == Publisher.BACK_PRESSURED && !brief) {
            if (System.nanoTime() - nextNoticeNanos >= 0) {
                nextNoticeNanos = System.nanoTime() + NOTICE_EVERY_NANOS;
                console.notice("waiting for room in topic '" + topic.name() + "', " + heldBack());
            }
            position = publishWithin(timeout.minus(SILENT_WAIT), message);
        }
        if (position == Publisher.BACK_PRESSURED) {
            throw new SlipringException(
                    Reason.TIMED_OUT,
                    "topic '" + topic.name() + "' had no room within " + DurationConverter.format(timeout) + ", "
                            + heldBack());
        }
        return position;
    }

    private long publishWithin(Duration wait, MessageReader message) throws InterruptedException {
        try {
            return publisher.publish(message.tag, payload, message.offset, message.length, wait);
        } catch (SlipringException e) {
            if (e.reason() != Reason.TIMED_OUT) {
                throw e;
            }
            return Publisher.BACK_PRESSURED;
        }
    }

    private String heldBack() {
        return "held back by " + Reports.whoHoldsBack(topic.stats()) + ".";
    }
}
