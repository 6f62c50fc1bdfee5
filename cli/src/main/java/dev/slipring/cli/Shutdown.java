package dev.slipring.cli;

import dev.slipring.cli.options.Exit;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Turns Ctrl-C, SIGTERM and SIGHUP into an interrupt of the command's thread, so that the command unwinds and detaches.
 *
 * <p>If the command lets the interrupt out, the process exits with 128 plus the signal's number. If it returns instead,
 * as a server does, its own exit code counts. One that is stuck, say in a write to a full pipe, is not waited for long:
 * topics survive any death.
 */
final class Shutdown extends Thread {
    private static final long GRACE_SECONDS = 3;

    private final Thread command = Thread.currentThread();
    private final CountDownLatch ended = new CountDownLatch(1);
    private volatile int exitCode;

    private Shutdown() {
        super("slipring-shutdown");
    }

    /** Watches over the calling thread. */
    static Shutdown install() {
        Shutdown shutdown = new Shutdown();
        Runtime.getRuntime().addShutdownHook(shutdown);
        return shutdown;
    }

    /** Ends the process, now that the command has ended. */
    void exit(int code) {
        exitCode = code;
        try {
            Runtime.getRuntime().removeShutdownHook(this);
        } catch (IllegalStateException signalled) {
            ended.countDown();
            return;
        }
        System.exit(code);
    }

    @Override
    public void run() {
        command.interrupt();
        try {
            if (ended.await(GRACE_SECONDS, TimeUnit.SECONDS) && exitCode != Exit.INTERRUPTED) {
                Runtime.getRuntime().halt(exitCode);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
