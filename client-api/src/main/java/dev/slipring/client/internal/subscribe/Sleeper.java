package dev.slipring.client.internal.subscribe;

import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.wake.Doorbell;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * Puts one thread to sleep until one of its readers has work: announce, fence, look again, block on the doorbells.
 *
 * <p>Two timers cover what that cannot. An exclusive publisher has no fence between its commit and its look at the
 * sleepers, so for an instant each can miss the other's store; the first sleep is therefore short. And any publisher
 * can die or pause between its commit and its ring, so no sleep is long.
 */
public final class Sleeper implements AutoCloseable {
    private static final long FIRST_SLEEP_MILLIS = 1;
    private static final long MAX_SLEEP_MILLIS = 500;
    private static final long SUB_MILLISECOND_STEP_NANOS = 100_000;

    /**
     * After a wait shorter than this, the next one spins that long first: in a flood, sleeping costs both sides more.
     */
    private static final long SPIN_NANOS = 20_000;

    private final Reader[] readers;
    private final long[] registered;
    private final Selector selector;
    private final Consumer<SelectionKey> answer = Sleeper::answer;
    private boolean lastWaitWasShort;

    public Sleeper(Reader... readers) {
        this.readers = readers;
        this.registered = new long[readers.length];
        Arrays.fill(registered, -1);
        try {
            this.selector = Selector.open();
        } catch (IOException e) {
            throw Failures.of("prepare to wait for messages", e);
        }
    }

    public boolean await(long timeoutNanos) throws InterruptedException {
        Backoff.checkInterrupt();
        if (!selector.isOpen()) {
            throw new IllegalStateException("the wait set is closed");
        }
        int entered = 0;
        try {
            for (; entered < readers.length; entered++) {
                readers[entered].beginWait(this);
            }
            long startNanos = System.nanoTime();
            boolean ready = spin(startNanos, lastWaitWasShort ? Math.min(SPIN_NANOS, timeoutNanos) : 0)
                    || (timeoutNanos > 0 && sleep(startNanos, timeoutNanos));
            lastWaitWasShort = ready && System.nanoTime() - startNanos < 2 * SPIN_NANOS;
            return ready;
        } catch (IOException e) {
            throw Failures.of("wait for messages", e);
        } catch (UncheckedIOException e) {
            throw Failures.of("wait for messages", Objects.requireNonNull(e.getCause()));
        } catch (ClosedSelectorException e) {
            throw new IllegalStateException("the wait set is closed", e);
        } finally {
            while (entered > 0) {
                readers[--entered].endWait();
            }
        }
    }

    private boolean spin(long startNanos, long spinNanos) {
        while (!anyHasWork()) {
            if (System.nanoTime() - startNanos >= spinNanos) {
                return false;
            }
            Thread.onSpinWait();
        }
        return true;
    }

    private boolean sleep(long startNanos, long timeoutNanos) throws IOException, InterruptedException {
        boolean rung = true;
        while (true) {
            // A ring uses the announcement up, even one that brought nothing for us.
            long sleepMillis = rung && announce() ? FIRST_SLEEP_MILLIS : MAX_SLEEP_MILLIS;
            if (anyHasWork()) {
                return true;
            }
            long leftNanos = timeoutNanos - (System.nanoTime() - startNanos);
            if (leftNanos <= 0) {
                return false;
            }
            long leftMillis = TimeUnit.NANOSECONDS.toMillis(leftNanos);
            if (leftMillis == 0) {
                LockSupport.parkNanos(Math.min(leftNanos, SUB_MILLISECOND_STEP_NANOS));
                rung = false;
            } else {
                rung = selector.select(answer, Math.min(sleepMillis, leftMillis)) > 0;
            }
            Backoff.checkInterrupt();
            if (anyHasWork()) {
                return true;
            }
        }
    }

    /** Asks to be rung for every reader. Returns whether an exclusive publisher might not notice. */
    private boolean announce() throws IOException {
        boolean exclusive = false;
        for (int i = 0; i < readers.length; i++) {
            Doorbell doorbell = readers[i].doorbell();
            if (registered[i] != doorbell.accepted()) {
                registered[i] = doorbell.accepted();
                doorbell.register(selector);
            }
            readers[i].announceSleep();
            exclusive |= readers[i].topic.exclusion.isWanted();
        }
        return exclusive;
    }

    private boolean anyHasWork() {
        for (Reader reader : readers) {
            reader.checkOpen();
            if (reader.hasWork()) {
                return true;
            }
        }
        return false;
    }

    private static void answer(SelectionKey key) {
        try {
            ((Doorbell) key.attachment()).answer(key);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Ends the present sleep, from any thread. */
    void rouse() {
        selector.wakeup();
    }

    @Override
    public void close() {
        try {
            selector.close();
        } catch (IOException e) {
            throw Failures.of("close a wait set", e);
        }
    }
}
