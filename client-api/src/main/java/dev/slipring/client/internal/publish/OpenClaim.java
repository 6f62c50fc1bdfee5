package dev.slipring.client.internal.publish;

import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.tables.BiasedLock;
import dev.slipring.client.internal.tables.Safepoint;
import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.ring.internal.RingWriter;
import java.time.Duration;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's claim: a record in the arena, or its lane's private cell for a short message. No cell of the ring is
 * taken while user code runs. The claim keeps its lane for as long as it is open, so that a close from another thread
 * cannot give away space that is being written.
 *
 * <p>It can be handed to another thread, and each of its methods runs under a lock. Writes to its buffer do not, so
 * space that another thread was given is freed only once that thread is known to be in no write. Such a thread may also
 * come back to the claim after it has ended, so only one that its opener kept to itself is used again.
 */
final class OpenClaim implements Claim {
    private static final int NO_RECORD = -1;

    /** Keeps the publisher from counting as dropped. */
    private final TopicPublisher publisher;

    private final PublisherClient client;
    private final AtomicBuffer mapping;
    private final BiasedLock lock = new BiasedLock();
    private final ClaimView view;
    private final Thread opener = Thread.currentThread();

    /** Null unless the claim is open. */
    private @Nullable Lane lane;

    private int reference;
    private int offset;
    private int length;

    /** Who has asked for the buffer since the claim was opened: the opener, and the last other thread. */
    private boolean openerWrites;

    private @Nullable Thread helper;

    private boolean spent;

    OpenClaim(TopicPublisher publisher, PublisherClient client) {
        this.publisher = publisher;
        this.client = client;
        this.mapping = client.topic.buffer;
        this.view = new ClaimView(mapping);
    }

    boolean isReusable() {
        // A helper may have come to the buffer only after the claim's end.
        return !spent && (!view.isShared() || lane != null);
    }

    boolean isInHandsOf(Thread thread) {
        return thread == holder();
    }

    private Thread holder() {
        Thread other = helper;
        return other == null ? opener : other;
    }

    boolean tryOpen(int length, int since) {
        lock();
        try {
            // If it is spent, it was still open when this call began.
            if (lane != null || spent) {
                client.checkOpen();
                throw client.inUse();
            }
            Lane taken = client.take();
            try {
                lane = taken != null && reserve(taken, length, since) ? taken : null;
            } finally {
                if (taken != null && lane == null) {
                    client.release(taken);
                }
            }
            return lane != null;
        } finally {
            lock.unlock();
        }
    }

    private boolean reserve(Lane taken, int length, int since) {
        boolean inline = client.topic.layout.isInline(length);
        boolean room = client.mayGo(since) && taken.writer.hasRoom();
        reference = room && !inline ? taken.allocator.reserve(length) : NO_RECORD;
        if (!room || (!inline && reference == Allocator.FULL)) {
            client.announce(RingWriter.FULL);
            return false;
        }
        this.offset = inline ? taken.privateOffset : taken.allocator.offsetOf(reference);
        this.length = length;
        openerWrites = false;
        helper = null;
        view.show(offset, length);
        taken.setClaim(this);
        return true;
    }

    @Override
    public MutableDirectBuffer buffer() {
        lock();
        try {
            if (Thread.currentThread() == opener) {
                openerWrites = true;
            } else if (lane != null) {
                helper = Thread.currentThread();
                view.escape();
                view.noteHelper();
            }
            return view;
        } finally {
            lock.unlock();
        }
    }

    @Override
    public void truncate(int length) {
        lock();
        try {
            Lane open = checkOpen();
            if (length < 0 || length > this.length) {
                throw new IllegalArgumentException("a claim of " + this.length + " bytes cannot be cut to " + length);
            }
            if (reference != NO_RECORD && !isWrittenByAnother()) {
                open.allocator.truncate(length);
            }
            this.length = length;
            view.show(offset, length);
        } finally {
            lock.unlock();
        }
    }

    @Override
    public long tryCommit(int tag) {
        return tryCommit(tag, Turn.NOT_WAITING);
    }

    private long tryCommit(int tag, int since) {
        lock();
        try {
            Lane open = checkOpen();
            long position;
            try {
                position = client.announce(client.mayGo(since) ? publish(open, tag) : RingWriter.FULL);
            } catch (RuntimeException | Error e) {
                abortOpen(open, true);
                throw e;
            }
            if (position != Publisher.BACK_PRESSURED) {
                endPublished(open, position);
            }
            return position;
        } finally {
            lock.unlock();
        }
    }

    private long publish(Lane open, int tag) {
        long header = Entries.header(tag, length);
        return client.topic.layout.isInline(length)
                ? open.writer.offer(header, mapping.byteArray(), mapping.addressOffset() + offset, length)
                : open.writer.offer(header, reference);
    }

    private void endPublished(Lane open, long position) {
        view.show(offset, 0);
        try {
            if (reference != NO_RECORD && client.topic.layout.isInline(length) && !isWrittenByAnother()) {
                open.allocator.abort();
            } else if (reference != NO_RECORD) {
                open.allocator.commit(position);
            }
        } finally {
            end(open);
        }
    }

    @Override
    public long commit(int tag, Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        long position = tryCommit(tag);
        if (position != Publisher.BACK_PRESSURED) {
            return position;
        }
        long startNanos = System.nanoTime();
        try {
            do {
                RoomWait.pause(client, startNanos, timeout);
                position = tryCommit(tag, RoomWait.since(startNanos));
            } while (position == Publisher.BACK_PRESSURED);
            return position;
        } finally {
            RoomWait.end(client, startNanos);
            if (position == Publisher.BACK_PRESSURED && !client.isOpen()) {
                // The publisher was closed during the wait, and detaches only once the claim has ended.
                abort();
            }
        }
    }

    @Override
    public void abort() {
        lock();
        try {
            if (lane != null) {
                abortOpen(lane, false);
            }
        } finally {
            lock.unlock();
        }
    }

    /** A claim in another thread's hands is left to that thread, unless it has ended. */
    void abortIfInOwnHands() {
        if (!isInAnothersHands()) {
            lock();
            try {
                if (lane != null && !isInAnothersHands()) {
                    abortOpen(lane, false);
                }
            } finally {
                lock.unlock();
            }
        }
    }

    private boolean isInAnothersHands() {
        Thread holder = holder();
        return holder != Thread.currentThread() && holder.isAlive();
    }

    private void abortOpen(Lane open, boolean mayBePublished) {
        view.show(offset, 0);
        try {
            awaitNoWrite(openerWrites ? opener : null);
            view.helpers().forEach(OpenClaim::awaitNoWrite);
            if (reference != NO_RECORD && mayBePublished) {
                open.keepRecord();
            } else if (reference != NO_RECORD) {
                open.allocator.abort();
            }
        } finally {
            end(open);
        }
    }

    private boolean isWrittenByAnother() {
        return view.isShared() || (openerWrites && opener != Thread.currentThread());
    }

    /** The view is empty by now, so only a write that has passed its bounds check can still land. */
    private static void awaitNoWrite(@Nullable Thread thread) {
        while (thread != null && thread != Thread.currentThread() && isInBuffer(Safepoint.fence(thread))) {
            Thread.yield();
        }
    }

    private static boolean isInBuffer(StackTraceElement[] stack) {
        for (StackTraceElement frame : stack) {
            String type = frame.getClassName();
            if (type.equals(UnsafeBuffer.class.getName())
                    || type.equals(UnsafeBuffer.class.getSuperclass().getName())) {
                return true;
            }
        }
        return false;
    }

    private void end(Lane open) {
        spent = view.isShared() || Thread.currentThread() != opener;
        lane = null;
        open.setClaim(null);
        client.release(open);
    }

    private Lane checkOpen() {
        Lane open = lane;
        if (open == null) {
            throw new IllegalStateException("the claim has been committed or aborted");
        }
        if (!client.isOpen()) {
            abortOpen(open, false);
            client.checkOpen();
        }
        return open;
    }

    /** No method holds the lock for long, and only threads that share one claim ever meet here. */
    private void lock() {
        while (!lock.tryLock()) {
            Thread.yield();
        }
        if (lane == null && Thread.currentThread() != opener) {
            // It has come too late, and its next call must not meet the opener's next claim.
            view.noteHelper();
        }
    }

    @Override
    public String toString() {
        return (lane == null ? "ended claim" : "claim of " + length + " bytes") + " on " + publisher;
    }
}
