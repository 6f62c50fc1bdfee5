package dev.slipring.client.internal.subscribe;

import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Waitable;
import dev.slipring.client.internal.wake.Waiter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Puts one thread to sleep until one of its members has work: announce, fence, look again, block. Any thread may change
 * the members, or close it.
 *
 * <p>Three timers cover what that cannot. An exclusive publisher has no fence between its commit and its look at the
 * sleepers, so for an instant each can miss the other's store; the first sleep is therefore short. Any publisher can
 * die or pause between its commit and its wake-up, so no sleep is long. And a member whose socket does not work is
 * polled.
 */
public final class Sleeper implements AutoCloseable {
    static final long FIRST_SLEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);
    static final long MAX_SLEEP_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    /** How many sound socket files are looked at in each {@link #MAX_SLEEP_NANOS}. */
    private static final int FILES_PER_CHECK = 16;

    private static final int WAITING = 1;
    private static final int CLOSED = 2;

    private final Waiter waiter;
    private final SpinPolicy spinning = new SpinPolicy();
    private final AtomicInteger state = new AtomicInteger();

    /** Guarded by itself. The waiting thread makes {@link #members} follow it. */
    private final Set<Waitable> wanted = new LinkedHashSet<>();

    private volatile boolean changed = true;
    private volatile boolean cutShort;
    private Member[] members = {};
    private long checkedAtNanos = System.nanoTime();
    private int nextToCheck;

    public Sleeper(Waitable... members) {
        this(new Waiter(), members);
    }

    Sleeper(Waiter waiter, Waitable... members) {
        this.waiter = waiter;
        Collections.addAll(wanted, members);
    }

    /** Returns false if it is a member already. */
    public boolean add(Waitable member) {
        checkOpen();
        synchronized (wanted) {
            return noteChange(wanted.add(member));
        }
    }

    /** Returns false if it is no member. */
    public boolean remove(Waitable member) {
        synchronized (wanted) {
            return noteChange(wanted.remove(member));
        }
    }

    private boolean noteChange(boolean any) {
        if (any) {
            changed = true;
            if (state.get() == WAITING) {
                waiter.rouse();
            }
        }
        return any;
    }

    /** Makes the present or next wait return, from any thread. */
    public void cutShort() {
        cutShort = true;
        waiter.rouse();
    }

    /**
     * Returns whether a member is worth polling. One that is closed leaves; if it was the last, this returns false at
     * once.
     */
    public boolean await(long timeoutNanos) throws InterruptedException {
        Backoff.checkInterrupt();
        if (!state.compareAndSet(0, WAITING)) {
            checkOpen();
            throw new IllegalStateException("the wait set is in use by another thread");
        }
        try {
            long startNanos = System.nanoTime();
            boolean ready;
            boolean emptied;
            do {
                followChanges();
                waitOnce(startNanos, timeoutNanos);
                checkOpen();
                emptied = dropClosed();
                ready = anyReady();
            } while (!ready && !emptied && !cutShort && System.nanoTime() - startNanos < timeoutNanos);
            if (cutShort) {
                cutShort = false;
            }
            spinning.waited(ready ? System.nanoTime() - startNanos : Long.MAX_VALUE);
            return ready;
        } finally {
            if (state.addAndGet(-WAITING) == CLOSED) {
                waiter.close();
            }
        }
    }

    /** Adds the members that the last wait found worth polling. */
    public <T> void collectReady(Class<T> type, List<T> ready) {
        for (Member member : members) {
            if (member.ready) {
                ready.add(type.cast(member.waitable));
            }
        }
    }

    private void waitOnce(long startNanos, long timeoutNanos) throws InterruptedException {
        try {
            for (Member member : members) {
                member.begin();
            }
            if (!spin(startNanos, Math.min(spinning.spinNanos(), timeoutNanos)) && timeoutNanos > 0) {
                sleep(startNanos, timeoutNanos);
            }
        } finally {
            endFrom(0);
        }
    }

    /** Ends every member's wait, even if one that was closed meanwhile fails to detach. */
    private void endFrom(int first) {
        int next = first;
        try {
            while (next < members.length) {
                members[next++].end();
            }
        } finally {
            if (next < members.length) {
                endFrom(next);
            }
        }
    }

    private boolean spin(long startNanos, long spinNanos) {
        while (look() > 0) {
            if (spinNanos == 0 || System.nanoTime() - startNanos >= spinNanos) {
                return false;
            }
            Thread.onSpinWait();
        }
        return true;
    }

    private void sleep(long startNanos, long timeoutNanos) throws InterruptedException {
        boolean woken = true;
        do {
            // A wake-up uses the announcements up, even one that brought nothing for us.
            long sleepNanos = announce(woken);
            sleepNanos = Math.min(sleepNanos, look());
            sleepNanos = Math.min(sleepNanos, timeoutNanos - (System.nanoTime() - startNanos));
            if (sleepNanos <= 0) {
                return;
            }
            woken = waiter.block(sleepNanos);
            Backoff.checkInterrupt();
        } while (look() > 0);
    }

    /** Asks to be woken for every member. Returns the longest sleep that is safe. */
    private long announce(boolean afresh) {
        if (afresh) {
            waiter.prepare();
        }
        long nowNanos = System.nanoTime();
        if (nowNanos - checkedAtNanos >= MAX_SLEEP_NANOS) {
            checkedAtNanos = nowNanos;
            checkSomeFiles();
        }
        long sleepNanos = MAX_SLEEP_NANOS;
        for (Member member : members) {
            sleepNanos = Math.min(sleepNanos, afresh ? member.announce(nowNanos) : member.renew(nowNanos));
        }
        return sleepNanos;
    }

    /** Finds sockets that a cleaner of old files has removed, mostly before a publisher misses them. */
    private void checkSomeFiles() {
        for (int checked = 0, sound = 0; checked < members.length && sound < FILES_PER_CHECK; checked++) {
            nextToCheck = (nextToCheck + 1) % members.length;
            sound += members[nextToCheck].verify() ? 1 : 0;
        }
    }

    /** Marks the members that are ready. Returns how long the thread could sleep: 0 if there is something to do. */
    private long look() {
        long nanos = changed || cutShort || state.get() != WAITING ? 0 : Waitable.NEVER;
        for (Member member : members) {
            nanos = Math.min(nanos, member.look());
        }
        return nanos;
    }

    private boolean anyReady() {
        for (Member member : members) {
            if (member.ready) {
                return true;
            }
        }
        return false;
    }

    /** Returns whether the last member has just been dropped. */
    private boolean dropClosed() {
        boolean dropped = false;
        for (Member member : members) {
            if (member.ready && member.waitable.isClosed()) {
                synchronized (wanted) {
                    wanted.remove(member.waitable);
                }
                changed = true;
                dropped = true;
            }
        }
        followChanges();
        return dropped && members.length == 0;
    }

    private void followChanges() {
        if (!changed) {
            return;
        }
        Set<Waitable> added;
        synchronized (wanted) {
            added = new LinkedHashSet<>(wanted);
            changed = false;
        }
        List<Member> kept = new ArrayList<>();
        for (Member member : members) {
            if (added.remove(member.waitable)) {
                kept.add(member);
            } else {
                member.release();
            }
        }
        for (Waitable waitable : added) {
            kept.add(new Member(waitable, waiter));
        }
        members = kept.toArray(new Member[0]);
    }

    private void checkOpen() {
        if (state.get() >= CLOSED) {
            throw new IllegalStateException("the wait set is closed");
        }
    }

    /** Frees the descriptors, or makes the thread that is waiting do so. */
    @Override
    public void close() {
        int before = state.getAndUpdate(now -> now | CLOSED);
        if (before == 0) {
            waiter.close();
        } else if (before == WAITING) {
            waiter.rouse();
        }
    }

    @Override
    public String toString() {
        synchronized (wanted) {
            return "members=" + wanted.size() + (state.get() >= CLOSED ? ", closed" : "");
        }
    }
}
