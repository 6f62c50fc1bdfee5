package dev.slipring.cli.format;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.internal.support.Backoff;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/**
 * Prints a subscription. A lone message is written at once and a flood in blocks, and nothing is acknowledged before it
 * is written: a kill can repeat messages, but cannot lose any.
 */
public final class Printer implements MessageHandler {
    private static final int POLL_LIMIT = 1024;

    /** How long output may be held back while more keeps coming. */
    private static final long MAX_HOLD_NANOS = 1_000_000;

    private static final long LINGER_NANOS = 20_000;

    /** How often an idle run looks whether its reader has gone. */
    private static final Duration IDLE_WAIT = Duration.ofMillis(400);

    private final Subscription subscription;
    private final BlockOutput out;
    private final MessageWriter writer;
    private final boolean acknowledges;

    /** A group's message is finished when its handler returns, so it must be written by then. */
    private final boolean flushesEach;

    private long wanted;
    private BooleanSupplier finished = () -> false;
    private long cutOff = Long.MAX_VALUE;
    private long lastFlushNanos = System.nanoTime() - MAX_HOLD_NANOS;

    /** Prints at most {@code count} messages. */
    public Printer(Subscription subscription, Kind kind, BlockOutput out, MessageWriter writer, long count) {
        this.subscription = subscription;
        this.out = out;
        this.writer = writer;
        this.wanted = count;
        this.acknowledges = acknowledges(kind);
        this.flushesEach = kind == Kind.GROUP;
    }

    /** Returns whether a subscription of this kind must be opened for manual acknowledgement. */
    public static boolean acknowledges(Kind kind) {
        return kind == Kind.LOSSLESS || kind == Kind.DURABLE;
    }

    /** Stops at the end that the subscription was opened with. */
    public void stopAt(long position) {
        stopWhen(() -> subscription.position() >= position);
    }

    /** Stops when the subscription has nothing to deliver, and a condition holds. */
    public void stopWhen(BooleanSupplier condition) {
        finished = condition;
    }

    /** Stops at an end that the subscription does not know of, and drops what it delivers from there on. */
    public void cutOffAt(long position, long maxCount) {
        stopAt(position);
        cutOff = position;
        wanted = Math.min(wanted, maxCount);
    }

    /** Prints until the count or the end is reached, or the output's reader has gone. */
    public void run(PipeWatch pipe) throws IOException, InterruptedException {
        try {
            follow(pipe);
        } catch (UncheckedIOException e) {
            // What could not be written stays unacknowledged.
            throw Objects.requireNonNull(e.getCause());
        } catch (InterruptedException | RuntimeException e) {
            flushAfter(e);
            throw e;
        }
        flush();
    }

    private void follow(PipeWatch pipe) throws IOException, InterruptedException {
        while (wanted > 0) {
            Backoff.checkInterrupt();
            int limit = limit();
            int count = subscription.poll(this, limit);
            if (count == limit || wanted == 0) {
                continue;
            }
            if (count > 0 && System.nanoTime() - lastFlushNanos < MAX_HOLD_NANOS) {
                // A flood. Staying off the publisher's heels makes both sides faster, and the writes longer.
                LockSupport.parkNanos(LINGER_NANOS);
                continue;
            }
            flush();
            if (finished.getAsBoolean() || (subscription.poll(this, limit(), IDLE_WAIT) == 0 && pipe.readerHasGone())) {
                return;
            }
        }
    }

    private int limit() {
        return flushesEach ? 1 : (int) Math.min(wanted, POLL_LIMIT);
    }

    @Override
    public void onMessage(Message message) {
        if (message.position() >= cutOff) {
            wanted = 0;
            return;
        }
        try {
            if (out.hasBlock()) {
                // Before this message is added: an acknowledgement covers only handlers that have returned.
                flush();
                if (Thread.interrupted()) {
                    throw new CommandFailure("interrupted", new InterruptedException());
                }
            }
            writer.write(message);
            if (flushesEach) {
                out.flush();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        wanted--;
    }

    private void flush() throws IOException {
        out.flush();
        lastFlushNanos = System.nanoTime();
        if (acknowledges) {
            subscription.acknowledge();
        }
    }

    /** Writes the messages that came before a failure, which stays the one to report. */
    private void flushAfter(Exception failure) {
        try {
            flush();
        } catch (IOException | RuntimeException e) {
            failure.addSuppressed(e);
        }
    }
}
