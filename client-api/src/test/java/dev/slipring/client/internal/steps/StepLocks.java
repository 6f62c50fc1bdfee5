package dev.slipring.client.internal.steps;

import java.util.ArrayList;
import java.util.List;

/** The kernel's table of record locks: shared or exclusive, and dropped when their process dies. */
final class StepLocks {
    /** Compared by identity, so that a release after death cannot drop a successor's lock. */
    static final class Lock {
        private final Object process;
        private final int client;
        private final boolean shared;

        private Lock(Object process, int client, boolean shared) {
            this.process = process;
            this.client = client;
            this.shared = shared;
        }
    }

    private final List<Lock> held = new ArrayList<>();

    /** Returns null if another lock is in the way. */
    Lock tryLock(Object process, int client, boolean shared) {
        for (Lock lock : held) {
            if (lock.client == client && !(shared && lock.shared)) {
                return null;
            }
        }
        Lock lock = new Lock(process, client, shared);
        held.add(lock);
        return lock;
    }

    void unlock(Lock lock) {
        held.remove(lock);
    }

    void dropAllOf(Object process) {
        held.removeIf(lock -> lock.process == process);
    }
}
