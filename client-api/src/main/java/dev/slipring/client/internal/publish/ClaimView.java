package dev.slipring.client.internal.publish;

import dev.slipring.client.internal.os.Mapping;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The space of a claim, and nothing once that has ended.
 *
 * <p>An open claim keeps the topic mapped, so the thread that opens and ends it never reaches unmapped memory. Nobody
 * can tell when another thread has finished an access, nor what becomes of an address or a {@code ByteBuffer}, so each
 * of those leaves the mapping to the collector first.
 */
public final class ClaimView extends GuardedBuffer {
    private final DirectBuffer source;
    private final long start;
    private final Mapping mapping;
    private final Thread opener = Thread.currentThread();

    /** What any thread but the opener is told, or null if they may help. */
    private final @Nullable String refusal;

    /** The threads but the opener that have used this view. */
    private final Set<Thread> helpers = ConcurrentHashMap.newKeySet();

    private volatile boolean shared;
    private boolean escaped;

    /** Whether {@link #byteArray()} has been called since the last {@link #addressOffset()}. */
    private boolean copying;

    ClaimView(DirectBuffer source) {
        this(source, null);
    }

    private ClaimView(DirectBuffer source, @Nullable String refusal) {
        this.source = source;
        this.refusal = refusal;
        this.start = source.addressOffset();
        this.mapping = Mapping.of(source);
        this.byteArray = source.byteArray();
        this.addressOffset = start;
    }

    /** Returns a view for this thread alone. Any other gets an {@link IllegalStateException} with this message. */
    public static ClaimView confined(DirectBuffer source, String refusal) {
        return new ClaimView(source, refusal);
    }

    public boolean isOpenedByThisThread() {
        return Thread.currentThread() == opener;
    }

    /** Empties a {@linkplain #confined confined} view. Any thread may, once the opener has. */
    public void empty() {
        capacity = 0;
    }

    public void show(int offset, int length) {
        // Another thread may be ending the claim in the middle of the opener's access.
        if (Thread.currentThread() != opener) {
            escape();
        }
        source.boundsCheck(offset, length);
        addressOffset = start + offset;
        capacity = length;
    }

    /** For a use whose end nobody can tell. Returns false if it is too late. */
    boolean escape() {
        if (!escaped && mapping.escape()) {
            escaped = true;
        }
        return escaped;
    }

    /** An empty view is not left to Agrona's bounds checks, which can be turned off. */
    @Override
    void admit() {
        // The volatile load keeps a compiled loop from reading the bounds once, and writing on after the claim's end.
        if (shared || Thread.currentThread() != opener || capacity == 0) {
            escapeOrFail();
            if (Thread.currentThread() != opener) {
                noteHelper();
            }
        }
    }

    void noteHelper() {
        if (!helpers.contains(Thread.currentThread())) {
            helpers.add(Thread.currentThread());
            shared = true;
            // [helper] store, full fence, load of the bounds; pairs with helpers().
            VarHandle.fullFence();
        }
    }

    /** Returns whether another thread has used the view, which must then never show other space. */
    boolean isShared() {
        return shared;
    }

    /** Once the view is empty, returns every thread but the opener that can still be in a write. */
    Set<Thread> helpers() {
        // [helper] either the helper sees the empty view, or we see the helper.
        VarHandle.fullFence();
        return shared ? helpers : Set.of();
    }

    private void escapeOrFail() {
        if (refusal != null && Thread.currentThread() != opener) {
            throw new IllegalStateException(refusal);
        }
        if (!escape()) {
            throw new IndexOutOfBoundsException("the claim has no bytes any more: its topic is closed");
        }
    }

    @Override
    public byte @Nullable [] byteArray() {
        copying = true;
        return byteArray;
    }

    /** Asked for together with {@link #byteArray()} this is the operand of a copy. Alone it may be kept. */
    @Override
    public long addressOffset() {
        if (copying) {
            copying = false;
            admit();
        } else {
            escapeOrFail();
        }
        return addressOffset;
    }

    @Override
    public @Nullable ByteBuffer byteBuffer() {
        escapeOrFail();
        return source.byteBuffer();
    }

    @Override
    public int wrapAdjustment() {
        return source.wrapAdjustment() + (int) (addressOffset - start);
    }

    @Override
    public boolean isExpandable() {
        return false;
    }

    @Override
    public void wrap(byte[] buffer) {
        throw fixed();
    }

    @Override
    public void wrap(byte[] buffer, int start, int bytes) {
        throw fixed();
    }

    @Override
    public void wrap(ByteBuffer buffer) {
        throw fixed();
    }

    @Override
    public void wrap(ByteBuffer buffer, int start, int bytes) {
        throw fixed();
    }

    @Override
    public void wrap(DirectBuffer buffer) {
        throw fixed();
    }

    @Override
    public void wrap(DirectBuffer buffer, int start, int bytes) {
        throw fixed();
    }

    @Override
    public void wrap(long address, int bytes) {
        throw fixed();
    }

    private static UnsupportedOperationException fixed() {
        return new UnsupportedOperationException("a claim's buffer cannot be pointed at other memory");
    }

    @Override
    public String toString() {
        return "ClaimBuffer[capacity=" + capacity + "]";
    }
}
