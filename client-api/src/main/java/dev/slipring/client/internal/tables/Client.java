package dev.slipring.client.internal.tables;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.os.Liveness;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The life of a publisher or subscription: one thread uses it, and any thread may close it.
 *
 * <p>Detaching hands the client's cells and pages to others, so it must wait until the using thread has stopped storing
 * to them. That thread sets {@code busy} and then reads {@code state}; a closer sets {@code state} and then reads
 * {@code busy}; and whichever finds itself last detaches. The pattern needs a full fence on both sides, which on the
 * using side would cost an exclusive publisher much of its speed. So the closer pays for both: it takes the using
 * thread's stack trace, for which the JVM must bring that thread to a safepoint, and a safepoint is a full fence.
 */
public abstract class Client implements AutoCloseable {
    private static final int OPEN = 0;
    private static final int GONE = 1;
    private static final int CLOSED = 2;

    private static final VarHandle BUSY;
    private static final VarHandle STATE;

    static {
        try {
            BUSY = MethodHandles.lookup().findVarHandle(Client.class, "busy", boolean.class);
            STATE = MethodHandles.lookup().findVarHandle(Client.class, "state", int.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("a field of Client is missing", e);
        }
    }

    public final SharedTopic topic;
    public final int id;

    private final Liveness.Hold hold;
    private final AtomicBoolean detached = new AtomicBoolean();
    private volatile @Nullable Thread user;
    private volatile int state;
    private volatile String loss = "";
    private boolean busy;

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
        if (busy) {
            throw reentered();
        }
        noteUser();
        // [close] store, load, with the fence supplied by the closer.
        BUSY.setOpaque(this, true);
        if (state != OPEN) {
            exit();
            throw notOpen();
        }
    }

    /** Notes which thread a closer must stop. A claim can pass from one thread to another while the client is busy. */
    public final void noteUser() {
        Thread thread = Thread.currentThread();
        if (user != thread) {
            user = thread;
        }
    }

    public final void exit() {
        // [close] releases this operation's stores to the mapping; pairs with close.
        BUSY.setRelease(this, false);
        if (state == CLOSED) {
            detach();
        }
    }

    public final boolean isBusy() {
        return busy;
    }

    public final boolean isOpen() {
        return state == OPEN;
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

    @Override
    public final void close() {
        state = CLOSED;
        Thread thread = user;
        if (thread == Thread.currentThread()) {
            closingOnOwnThread();
        } else if (thread != null && !detached.get()) {
            // [close] the using thread's half of the fence.
            StackTraceElement[] unused = thread.getStackTrace();
        }
        rouse();
        if (!(boolean) BUSY.getVolatile(this)) {
            detach();
        }
    }

    /** Returns whether the program can no longer reach this client, so that it is the housekeeper's to close. */
    public boolean isDropped() {
        return false;
    }

    /** Closes every client, even if one fails on a damaged topic. */
    public static void closeAll(List<Client> clients) {
        RuntimeException failure = null;
        for (Client client : clients) {
            try {
                client.close();
            } catch (RuntimeException e) {
                failure = e;
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    private void detach() {
        if (!detached.compareAndSet(false, true)) {
            return;
        }
        try {
            // Another topic's bytes, or none, may be in the file by now.
            boolean mappingIsOurs = !loss.equals(TopicFile.OVERWRITTEN);
            dispose(mappingIsOurs);
            if (mappingIsOurs) {
                topic.recovery.release(id, false);
            }
        } finally {
            hold.release();
        }
    }

    /** Ends what the calling thread itself has left open. */
    protected void closingOnOwnThread() {}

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
        return topic.failure(Reason.TOPIC_GONE, how + " while in use. Attach again once it has been created anew.");
    }

    private RuntimeException reentered() {
        return state != OPEN
                ? notOpen()
                : new IllegalStateException("this " + noun() + " of topic '" + topic.name + "' is in use: by an open"
                        + " claim, by the poll that called this handler, or by another thread");
    }
}
