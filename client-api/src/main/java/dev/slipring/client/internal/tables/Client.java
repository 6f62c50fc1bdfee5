package dev.slipring.client.internal.tables;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.os.Liveness;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.LoggerFactory;

/**
 * The life of a publisher or subscription, which any thread may close.
 *
 * <p>Each operation runs between {@link #enter} and {@link #exit}, which admit one thread at a time, or as a guest,
 * which any number can be. Detaching hands the client's cells and pages to others, so it must wait until all have left.
 * They enter and then read {@code state}; a closer sets {@code state} and then looks who is inside; and whichever finds
 * itself last detaches. A thread that holds the bias of the {@link BiasedLock} has no fence of its own, so the closer
 * supplies one.
 */
public abstract class Client implements AutoCloseable {
    private static final int OPEN = 0;
    private static final int GONE = 1;

    /** Nobody can enter, but a biased thread may be inside unseen. */
    private static final int CLOSING = 2;

    private static final int CLOSED = 3;

    private static final VarHandle STATE;

    static {
        try {
            STATE = MethodHandles.lookup().findVarHandle(Client.class, "state", int.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("a field of Client is missing", e);
        }
    }

    public final SharedTopic topic;
    public final int id;

    private final Liveness.Hold hold;
    private final BiasedLock lock = new BiasedLock();
    private final AtomicInteger guests = new AtomicInteger();
    private final AtomicBoolean detached = new AtomicBoolean();
    private volatile int state;
    private volatile String loss = "";

    protected Client(SharedTopic topic, ClientTable.Seat seat) {
        this.topic = topic;
        this.id = seat.client();
        this.hold = seat.hold();
    }

    /** Gives up a seat whose client could not be opened. */
    public static void abandon(SharedTopic topic, ClientTable.Seat seat) {
        try {
            topic.recovery.release(seat.client(), false);
        } finally {
            seat.hold().release();
        }
    }

    /** Begins an operation, which must end with {@link #exit()} unless this throws. */
    public final void enter() {
        if (!tryEnter()) {
            throw inUse();
        }
    }

    /** As {@link #enter}, but returns false if an operation is under way. */
    public final boolean tryEnter() {
        if (!lock.tryLock()) {
            // For an instant we may have looked like somebody inside.
            detachAfterOperation();
            checkOpen();
            return false;
        }
        if (state != OPEN) {
            exit();
            throw notOpen();
        }
        return true;
    }

    public final void exit() {
        // [close] releases this operation's stores to the mapping; pairs with detachIfLast.
        lock.unlock();
        if (state != OPEN) {
            detachAfterOperation();
        }
    }

    /** As {@link #exit}, for an operation that another thread may have begun. */
    public final void exitFromAnyThread() {
        boolean unfenced = lock.isBiasedToAnother();
        lock.unlock();
        if (unfenced || state != OPEN) {
            detachAfterOperation();
        }
    }

    /** Begins an operation that is safe beside others. It must end with {@link #exitAsGuest()} unless this throws. */
    public final void enterAsGuest() {
        if (!tryEnterAsGuest()) {
            throw notOpen();
        }
    }

    /** As {@link #enterAsGuest}, but returns false if the client is not open. */
    public final boolean tryEnterAsGuest() {
        guests.incrementAndGet();
        boolean open = state == OPEN;
        if (!open) {
            exitAsGuest();
        }
        return open;
    }

    public final void exitAsGuest() {
        guests.decrementAndGet();
        if (state != OPEN) {
            detachAfterOperation();
        }
    }

    public final boolean isOpen() {
        return state == OPEN;
    }

    /** Returns whether a close has begun, as opposed to the topic having gone. */
    public final boolean isClosed() {
        return state >= CLOSING;
    }

    public final boolean isDetached() {
        return detached.get();
    }

    public final void checkOpen() {
        if (state != OPEN) {
            throw notOpen();
        }
    }

    /** Makes every later operation fail, because the topic's file has gone. */
    public final void lose(String how) {
        loss = how;
        STATE.compareAndSet(this, OPEN, GONE);
        rouse();
    }

    /** Returns whether the program can no longer reach this client, so that it is the housekeeper's to close. */
    public boolean isDropped() {
        return false;
    }

    @Override
    public final void close() {
        closeAll(List.of(this));
    }

    /** Closes every client, even if one fails on a damaged topic. It pauses the JVM once at most. */
    public static void closeAll(List<Client> open) {
        Client[] clients = open.toArray(new Client[0]);
        Set<Thread> unfenced = new HashSet<>();
        for (Client client : clients) {
            client.beginClose(unfenced);
        }
        // [close] the biased threads' half of the fence.
        Safepoint.fenceAll(unfenced);
        RuntimeException failure = null;
        for (Client client : clients) {
            try {
                client.finishClose();
            } catch (RuntimeException e) {
                failure = e;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    private void beginClose(Set<Thread> unfenced) {
        int seen;
        do {
            seen = state;
        } while (seen < CLOSING && !STATE.compareAndSet(this, seen, CLOSING));
        Thread biased = lock.otherBiasedThread();
        if (seen != CLOSED && biased != null) {
            unfenced.add(biased);
        }
    }

    private void finishClose() {
        state = CLOSED;
        closingOnThisThread();
        rouse();
        detachIfLast();
    }

    /** The operation may have published, so it must not fail. What is left undone is done as for a dead client. */
    private void detachAfterOperation() {
        try {
            detachIfLast();
        } catch (RuntimeException | VirtualMachineError e) {
            warnNotDetached(e);
        }
    }

    private void warnNotDetached(Throwable cause) {
        try {
            LoggerFactory.getLogger(Client.class).warn("{} could not detach cleanly: {}", this, cause.toString());
        } catch (VirtualMachineError e) {
            // The heap is still full.
        }
    }

    private void detachIfLast() {
        VarHandle.fullFence();
        if (state == CLOSED && lock.isFree() && guests.get() == 0 && detached.compareAndSet(false, true)) {
            detach();
        }
    }

    private void detach() {
        try {
            // Another topic's bytes, or none, may be in the file by now.
            boolean mappingIsOurs = TopicFile.leavesSlotsOurs(loss);
            dispose(mappingIsOurs);
            if (mappingIsOurs) {
                topic.recovery.release(id, false);
            }
        } finally {
            hold.release();
        }
    }

    /** Ends what the closing thread itself has left open. */
    protected void closingOnThisThread() {}

    /** Makes a thread that sleeps in this client look at its state again. */
    protected void rouse() {}

    /** Frees what the client holds in this JVM. No operation is under way, or will be. */
    protected abstract void dispose(boolean mappingIsOurs);

    protected abstract String noun();

    private RuntimeException notOpen() {
        return state == GONE
                ? gone(topic, loss)
                : new IllegalStateException("this " + noun() + " of topic '" + topic.name + "' is closed");
    }

    public static RuntimeException gone(SharedTopic topic, String how) {
        return topic.failure(Reason.TOPIC_GONE, TopicFile.explain(how));
    }

    public final RuntimeException inUse() {
        return new IllegalStateException("this " + noun() + " of topic '" + topic.name + "' is in use: by an open"
                + " claim, by the poll that called this handler, or by another thread");
    }

    @Override
    public String toString() {
        return noun() + " " + id + " of topic '" + topic.name + "'" + (isOpen() ? "" : " (closed)");
    }
}
