package dev.slipring.cli.command.pipe;

import dev.slipring.cli.format.MessageReader;
import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.TableHelp;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Reports;
import dev.slipring.recording.Recorder;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Does the waiting of {@code publish}, for subscribers, room and the disk, and tells the user what a long wait is for.
 */
final class PatientPublisher {
    private static final Duration SHORT_WAIT = Duration.ofSeconds(1);
    private static final long LONG_PAUSE_NANOS = 125_000_000;
    private static final long NOTICE_EVERY_NANOS = 60_000_000_000L;

    private final Topic topic;
    private final Publisher publisher;
    private final TableHelp lastValues;
    private final Duration timeout;
    private final Console console;
    private final UnsafeBuffer payload = new UnsafeBuffer();
    private final Backoff backoff = new Backoff();
    private long lastPosition = -1;
    private long waitStartNanos;
    private long nextNoticeNanos = System.nanoTime();

    PatientPublisher(Topic topic, Publisher publisher, TableHelp lastValues, Duration timeout, Console console) {
        this.topic = topic;
        this.publisher = publisher;
        this.lastValues = lastValues;
        this.timeout = timeout;
        this.console = console;
    }

    void awaitSubscribers(int wanted) throws InterruptedException {
        beginWait();
        int shown = -1;
        for (int present = topic.subscriberCount(); present < wanted; present = topic.subscriberCount()) {
            if (present != shown) {
                shown = present;
                console.status("waiting for subscribers: " + present + " of " + wanted);
            }
            if (!pause()) {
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
        long position = offer(message);
        lastPosition = position != Publisher.BACK_PRESSURED ? position : awaitRoom(message);
        return lastPosition;
    }

    /** Waits until a recorder has all that was published on disk. */
    void awaitSynced() throws InterruptedException {
        if (lastPosition < 0) {
            return;
        }
        boolean mayBeLong = timeout.compareTo(SHORT_WAIT) > 0;
        try {
            Recorder.awaitSynced(topic, lastPosition, mayBeLong ? SHORT_WAIT : timeout);
        } catch (SlipringException e) {
            if (e.reason() != Reason.TIMED_OUT || !mayBeLong) {
                throw e;
            }
            console.notice("all is published, and waiting for the disk: " + e.getMessage());
            Recorder.awaitSynced(topic, lastPosition, timeout.minus(SHORT_WAIT));
        }
    }

    private long offer(MessageReader message) throws InterruptedException {
        lastValues.beforePublish(message.length);
        return publisher.tryPublish(message.tag, payload, message.offset, message.length);
    }

    private long awaitRoom(MessageReader message) throws InterruptedException {
        beginWait();
        boolean told = false;
        while (pause()) {
            long position = offer(message);
            if (position != Publisher.BACK_PRESSURED) {
                return position;
            }
            if (!told && waitedNanos() > SHORT_WAIT.toNanos() && System.nanoTime() - nextNoticeNanos >= 0) {
                told = true;
                nextNoticeNanos = System.nanoTime() + NOTICE_EVERY_NANOS;
                console.notice("waiting for room in topic '" + topic.name() + "', " + heldBack());
            }
        }
        throw new SlipringException(
                Reason.TIMED_OUT,
                "topic '" + topic.name() + "' had no room within " + DurationConverter.format(timeout) + ", "
                        + heldBack());
    }

    private void beginWait() {
        waitStartNanos = System.nanoTime();
        backoff.start(SHORT_WAIT);
    }

    /** Lets time pass, or returns false at the timeout. A long wait looks only a few times a second, to cost little. */
    private boolean pause() throws InterruptedException {
        long leftNanos = timeout.toNanos() - waitedNanos();
        if (leftNanos > 0 && !backoff.pause()) {
            TimeUnit.NANOSECONDS.sleep(Math.min(leftNanos, LONG_PAUSE_NANOS));
        }
        return leftNanos > 0;
    }

    private long waitedNanos() {
        return System.nanoTime() - waitStartNanos;
    }

    private String heldBack() {
        return "held back by " + Reports.whoHoldsBack(topic.stats()) + ".";
    }
}
