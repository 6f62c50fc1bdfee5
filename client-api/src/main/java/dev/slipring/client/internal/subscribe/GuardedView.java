package dev.slipring.client.internal.subscribe;

import dev.slipring.client.internal.os.Mapping;
import dev.slipring.memory.internal.FixedBuffer;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import org.agrona.DirectBuffer;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/**
 * The part of a view that lets its {@link Mapping} end at once, though user code may use the view at any time on any
 * thread.
 *
 * <p>A view is <em>lent</em> to one thread for a time in which the mapping is sure to last, such as a poll. That thread
 * reads after one comparison. Nobody can tell when any other reader has finished, since compiled code may keep the
 * window in a register, so it makes the mapping escape to the collector first, or gets an exception if it is too late.
 * So does taking the view's {@code ByteBuffer} or its address, which outlast the call.
 */
abstract class GuardedView implements DirectBuffer {
    static final long NO_ADDRESS = 0;

    private static final long NOBODY = 0;

    /** The view is lent to the first thread that reads it. */
    private static final long FIRST_READER = -1;

    /** The view is lent, but has no address to read by. */
    private static final long NO_READER = -2;

    private static final VarHandle BORROWER;

    static {
        try {
            BORROWER = MethodHandles.lookup().findVarHandle(GuardedView.class, "borrower", long.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("a field of GuardedView is missing", e);
        }
    }

    final DirectBuffer source;
    final long address;

    private final Mapping mapping;
    private final long creator = caller();
    private final @Nullable ByteBuffer readOnlyBytes;

    /** What any thread but the creator is told, or null if they may read. */
    private @Nullable String refusal;

    /** The id of the thread that may read by address, if above 0. A reference would cost a barrier at each poll. */
    private long borrower;

    /** Whether the memory lasts for as long as this view is reachable. */
    private boolean escaped;

    /** Whether {@link #byteArray()} has been called since the last {@link #lendAddress()}. */
    private boolean copying;

    GuardedView(DirectBuffer source) {
        ByteBuffer bytes = source.byteBuffer();
        // A 32-bit JVM may tear the window.
        boolean fixed = source instanceof FixedBuffer && UnsafeApi.addressSize() == Long.BYTES;
        this.source = source;
        this.address = fixed ? source.addressOffset() : NO_ADDRESS;
        this.mapping = Mapping.of(source);
        this.readOnlyBytes = bytes == null ? null : bytes.asReadOnlyBuffer();
    }

    private static long caller() {
        return Thread.currentThread().getId();
    }

    /** Gives every thread but the one that made the view an {@link IllegalStateException} with this message. */
    public final void confine(String message) {
        refusal = message;
    }

    public final boolean isMadeByThisThread() {
        return creator == caller();
    }

    private void checkThread() {
        if (refusal != null && !isMadeByThisThread()) {
            // A copy that is refused must not make the next request for the address pass for one.
            copying = false;
            throw new IllegalStateException(refusal);
        }
    }

    /** Lends the view to this thread, which must keep the mapping open until it calls {@link #takeBack()}. */
    public final void lend() {
        borrower = address == NO_ADDRESS ? NO_READER : caller();
    }

    public final void takeBack() {
        borrower = NOBODY;
    }

    /** Returns whether the view is lent to this thread. */
    public final boolean isLent() {
        return borrower == caller() || borrower == NO_READER;
    }

    /** Lends the view to whichever thread reads it first. The mapping must stay open until {@link #recall()}. */
    final void lendToFirstReader() {
        BORROWER.setRelease(this, address == NO_ADDRESS ? NO_READER : FIRST_READER);
    }

    /** Ends a loan from any thread. Another borrower may be in the middle of a read, so the mapping escapes. */
    final void recall() {
        // [loan] pairs with the CAS in admitStranger.
        long last = (long) BORROWER.getAndSet(this, NOBODY);
        if (last > 0 && last != caller()) {
            boolean unused = mapping.escape();
        }
    }

    /** Makes it safe for this thread to read the source, and returns whether it may do so by address. */
    final boolean admit() {
        return borrower == caller() || admitStranger();
    }

    private boolean admitStranger() {
        checkThread();
        if (!escaped && !(borrower == FIRST_READER && BORROWER.compareAndSet(this, FIRST_READER, caller()))) {
            escape();
        }
        return address != NO_ADDRESS;
    }

    private void escape() {
        if (!mapping.escape()) {
            throw new IndexOutOfBoundsException("the payload has no bytes any more: its topic is closed");
        }
        escaped = true;
    }

    /**
     * Returns the source's address. Asked for together with {@link #byteArray()} it is the operand of a copy, as in
     * Agrona's {@code putBytes}, and is done with when that returns. Asked for alone it may be kept.
     */
    final long lendAddress() {
        checkThread();
        if (copying) {
            copying = false;
            boolean unused = admit();
        } else if (!escaped) {
            escape();
        }
        return source.addressOffset();
    }

    @Override
    public byte @Nullable [] byteArray() {
        copying = true;
        return source.byteArray();
    }

    /** An {@code UnsafeBuffer} that wraps this view keeps the result, which keeps an escaped mapping. */
    @Override
    public @Nullable ByteBuffer byteBuffer() {
        checkThread();
        if (!escaped) {
            escape();
        }
        return readOnlyBytes;
    }

    @Override
    public void wrap(byte[] buffer) {
        throw readOnly();
    }

    @Override
    public void wrap(byte[] buffer, int start, int bytes) {
        throw readOnly();
    }

    @Override
    public void wrap(ByteBuffer buffer) {
        throw readOnly();
    }

    @Override
    public void wrap(ByteBuffer buffer, int start, int bytes) {
        throw readOnly();
    }

    @Override
    public void wrap(DirectBuffer buffer) {
        throw readOnly();
    }

    @Override
    public void wrap(DirectBuffer buffer, int start, int bytes) {
        throw readOnly();
    }

    @Override
    public void wrap(long address, int bytes) {
        throw readOnly();
    }

    private static UnsupportedOperationException readOnly() {
        return new UnsupportedOperationException("a message's payload is read-only");
    }
}
