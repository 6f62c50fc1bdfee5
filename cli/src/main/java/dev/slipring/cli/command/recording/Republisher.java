package dev.slipring.cli.command.recording;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Batch;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.recording.Replay;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.LockSupport;

/** Publishes a replay's messages with their tags, their batches and their pace. It waits for room however long. */
final class Republisher implements MessageHandler {
    private static final int POLL_LIMIT = 1024;
    private static final long NO_BATCH = -1;

    /** How long to be held back before saying by whom. */
    private static final Duration QUIET_WAIT = Duration.ofSeconds(2);

    private final Replay replay;
    private final Publisher publisher;
    private final double speed;
    private final Console console;
    private final ReplayProgress progress;
    private final Batch batch;
    private long batchPosition = NO_BATCH;
    private long batchTopic;
    private long published;
    private long firstTime = -1;
    private long lastTime;
    private long startNanos;

    private interface Attempt {
        void publish(Duration timeout) throws InterruptedException;
    }

    Republisher(Replay replay, Publisher publisher, double speed, Console console, ReplayProgress progress) {
        this.replay = replay;
        this.publisher = publisher;
        this.speed = speed;
        this.console = console;
        this.progress = progress;
        this.batch = publisher.batch();
    }

    /** Publishes so many messages, and the rest of the last one's batch. */
    void run(long count, boolean acknowledges) throws InterruptedException {
        try {
            while ((published < count || batchPosition != NO_BATCH) && !replay.isFinished()) {
                int limit = (int) Math.max(1, Math.min(POLL_LIMIT, count - published));
                if (published < count) {
                    replay.poll(this, limit, QUIET_WAIT);
                } else if (!finishBatch()) {
                    break;
                }
                // A filter may have left out the batch's last message.
                if (replay.position() != batchPosition) {
                    commit();
                }
                acknowledge(acknowledges);
            }
            commit();
        } finally {
            acknowledge(acknowledges);
        }
    }

    /** Adds one more message if the open batch has one. Any other stays undelivered, and the result is then false. */
    private boolean finishBatch() {
        try {
            replay.poll(
                    message -> {
                        if (!isInBatch(message)) {
                            throw new CancellationException();
                        }
                        onMessage(message);
                    },
                    1);
            return true;
        } catch (CancellationException beyond) {
            return false;
        }
    }

    private boolean isInBatch(Message message) {
        return message.position() == batchPosition && replay.topicId() == batchTopic;
    }

    /** An open batch is not yet published. */
    private void acknowledge(boolean acknowledges) {
        if (acknowledges && batchPosition == NO_BATCH) {
            replay.acknowledge();
        } else if (acknowledges && replay.topicId() == batchTopic && batchPosition <= replay.position()) {
            replay.acknowledge(batchPosition);
        }
    }

    @Override
    public void onMessage(Message message) {
        try {
            if (!isInBatch(message)) {
                commit();
                awaitTurn();
            }
            if (message.batchSize() > 1) {
                batch.add(message.tag(), message.payload(), 0, message.length());
                batchPosition = message.position();
                batchTopic = replay.topicId();
            } else if (publisher.tryPublish(message.tag(), message.payload(), 0, message.length())
                    == Publisher.BACK_PRESSURED) {
                patiently(timeout -> publisher.publish(message.tag(), message.payload(), 0, message.length(), timeout));
            }
        } catch (InterruptedException e) {
            throw new CommandFailure("interrupted", e);
        }
        published++;
        progress.count();
    }

    private void commit() throws InterruptedException {
        if (batchPosition != NO_BATCH && batch.tryCommit() == Publisher.BACK_PRESSURED) {
            patiently(batch::commit);
        }
        batchPosition = NO_BATCH;
    }

    private void patiently(Attempt attempt) throws InterruptedException {
        try {
            attempt.publish(QUIET_WAIT);
        } catch (SlipringException e) {
            if (e.reason() != Reason.TIMED_OUT) {
                throw e;
            }
            console.notice("still waiting: " + e.getMessage());
            attempt.publish(DurationConverter.FOREVER);
        }
    }

    /** Each message is due at its distance from the first, so that small delays do not add up. */
    private void awaitTurn() throws InterruptedException {
        if (Double.isInfinite(speed) || replay.timeNanos() == lastTime) {
            return;
        }
        lastTime = replay.timeNanos();
        if (firstTime < 0) {
            firstTime = lastTime;
            startNanos = System.nanoTime();
        }
        long dueNanos = (long) ((lastTime - firstTime) / speed);
        for (long early; (early = dueNanos - (System.nanoTime() - startNanos)) > 0; ) {
            LockSupport.parkNanos(early);
            Backoff.checkInterrupt();
        }
    }
}
