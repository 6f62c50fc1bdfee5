package dev.slipring.client.internal.steps;

import java.util.concurrent.Semaphore;
import java.util.function.BooleanSupplier;

/**
 * An action that runs only when told to, for some of its steps at a time, so that several can be interleaved in any
 * order. It has a thread for its stack alone: whoever tells it to run waits meanwhile, so a run stays deterministic.
 */
public final class StepThread {
    private static final class Carrier extends Thread {
        final StepThread owner;

        Carrier(StepThread owner, Runnable body) {
            super(body, "step-thread");
            this.owner = owner;
            setDaemon(true);
        }
    }

    public final StepProcess process;

    private final Semaphore resumed = new Semaphore(0);
    private final Semaphore stopped = new Semaphore(0);
    private final Carrier carrier;
    private BooleanSupplier stopsHere;
    private boolean started;
    private boolean done;
    private Throwable failure;

    StepThread(StepProcess process, Runnable action) {
        this.process = process;
        this.carrier = new Carrier(this, () -> carry(action));
    }

    private void carry(Runnable action) {
        try {
            action.run();
        } catch (StepProcess.Death expected) {
            // What it holds in the topic is for the cleaners.
        } catch (RuntimeException | Error e) {
            failure = e;
        } finally {
            done = true;
            stopped.release();
        }
    }

    /** Stops the calling thread here, if it is one of these and has run as far as it was told to. */
    static void beforeStep() {
        if (Thread.currentThread() instanceof Carrier current) {
            StepThread self = current.owner;
            while (self.stopsHere.getAsBoolean()) {
                self.stopped.release();
                self.resumed.acquireUninterruptibly();
            }
        }
    }

    /** Runs until a condition holds before a step, or to the end. The condition must take no step itself. */
    public void runUntil(BooleanSupplier condition) {
        if (done) {
            return;
        }
        stopsHere = condition;
        if (started) {
            resumed.release();
        } else {
            started = true;
            carrier.start();
        }
        stopped.acquireUninterruptibly();
        if (failure != null) {
            throw new AssertionError(failure.getMessage(), failure);
        }
    }

    public void run(int steps) {
        int[] left = {steps};
        if (steps > 0) {
            runUntil(() -> left[0]-- == 0);
        }
    }

    public void finish() {
        runUntil(() -> false);
    }

    /** Runs to the end, with a {@link StackOverflowError} thrown at the next step if there is one. */
    public void finishWithError() {
        process.setHook(afterStore -> {
            process.setHook(null);
            throw new StackOverflowError();
        });
        finish();
        process.setHook(null);
    }

    /** Kills the whole process, and unwinds this thread. */
    public void kill() {
        process.kill();
        if (started) {
            finish();
        }
        done = true;
    }

    public boolean isDone() {
        return done;
    }

    StackTraceElement[] stack() {
        return carrier.getStackTrace();
    }
}
