package dev.slipring.recording.internal.disk;

import java.util.concurrent.locks.LockSupport;

/** The threads of recorders and named replays. They are never interrupted, which would close their files. */
public final class Threads {
    private Threads() {}

    public static Thread daemon(String name, Runnable work) {
        Thread thread = new Thread(work, "slipring-" + name);
        thread.setDaemon(true);
        return thread;
    }

    /** Wakes a thread that has been told to end, and waits for it. An interrupt is kept for later. */
    public static void join(Thread thread) {
        boolean interrupted = false;
        LockSupport.unpark(thread);
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
