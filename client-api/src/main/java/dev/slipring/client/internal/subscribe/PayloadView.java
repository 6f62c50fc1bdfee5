package dev.slipring.client.internal.subscribe;

import dev.slipring.memory.internal.FixedBuffer;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.agrona.UnsafeApi;

/**
 * A read-only window that moves over a buffer. Unlike an {@code UnsafeBuffer} it cannot be cast to something writable.
 *
 * <p>Over a {@link FixedBuffer} a value is read by address, checked against the window alone. The window is checked
 * when it moves, and is one word, so that a thread which uses the view too late cannot see the offset of one message
 * with the length of another. {@link GuardedView} keeps it from reading memory that has been unmapped.
 */
@SuppressWarnings("ReachabilityFenceUsage") // Nothing is read after an exception.
public class PayloadView extends GuardedView {
    /** A processor fetches about so much of a message though only its start is read. */
    static final int NEAR_BYTES = 1024;

    /** How far a window may reach. A source that is not fixed checks each access itself. */
    private final long reach;

    /** The offset in the high half, and the length in the low. */
    private long window;

    /** Set by a read beyond {@link #NEAR_BYTES}. Only a hint, so any thread may set it. */
    boolean readFar;

    public PayloadView(DirectBuffer source) {
        super(source);
        this.reach = address != NO_ADDRESS ? source.capacity() : Long.MAX_VALUE;
    }

    /** Moves the window to a range of the source. */
    public final void moveTo(int offset, int length) {
        if (Integer.toUnsignedLong(offset) + Integer.toUnsignedLong(length) > reach) {
            throw outside(offset, length);
        }
        moveWithin(offset, length);
    }

    /** As {@link #moveTo}, for a range that is known to lie in the source. A wrong one can crash the JVM. */
    final void moveWithin(int offset, int length) {
        window = (long) offset << Integer.SIZE | Integer.toUnsignedLong(length);
    }

    private IndexOutOfBoundsException outside(int offset, int length) {
        return new IndexOutOfBoundsException(length + " bytes at " + offset + " are not within " + reach);
    }

    public final void empty() {
        window = 0;
    }

    final DirectBuffer source() {
        return source;
    }

    final int offset() {
        return (int) (window >>> Integer.SIZE);
    }

    /** Checks a range of the window, and returns where it begins in the source, which may then be read. */
    private int at(int index, int bytes) {
        boolean unused = admit();
        long seen = window;
        Objects.checkFromIndexSize(index, bytes, (int) seen);
        if (index + bytes > NEAR_BYTES) {
            readFar = true;
        }
        return (int) (seen >>> Integer.SIZE) + index;
    }

    /**
     * As {@link #at} for a size that is a positive constant, with the one check that the JIT can lift out of a loop.
     */
    private long valueAt(int index, int bytes) {
        long seen = window;
        try {
            Objects.checkIndex(index, (int) seen - bytes + 1);
        } catch (IndexOutOfBoundsException e) {
            // Fails too, with a message that gives the true length.
            return at(index, bytes);
        }
        if (index >= NEAR_BYTES) {
            readFar = true;
        }
        return (seen >>> Integer.SIZE) + index;
    }

    @Override
    public int capacity() {
        return (int) window;
    }

    @Override
    public long addressOffset() {
        return lendAddress() + offset();
    }

    @Override
    public int wrapAdjustment() {
        return source.wrapAdjustment() + offset();
    }

    @Override
    public void boundsCheck(int index, int bytes) {
        Objects.checkFromIndexSize(index, bytes, capacity());
    }

    @Override
    public void checkLimit(int limit) {
        boundsCheck(0, limit);
    }

    @Override
    public byte getByte(int index) {
        boolean byAddress = admit();
        long at = valueAt(index, Byte.BYTES);
        byte value = byAddress ? UnsafeApi.getByte(null, address + at) : source.getByte((int) at);
        Reference.reachabilityFence(this);
        return value;
    }

    @Override
    public short getShort(int index) {
        boolean byAddress = admit();
        long at = valueAt(index, Short.BYTES);
        short value = byAddress ? UnsafeApi.getShort(null, address + at) : source.getShort((int) at);
        Reference.reachabilityFence(this);
        return value;
    }

    @Override
    public short getShort(int index, ByteOrder order) {
        return order == ByteOrder.nativeOrder() ? getShort(index) : Short.reverseBytes(getShort(index));
    }

    @Override
    public int getInt(int index) {
        boolean byAddress = admit();
        long at = valueAt(index, Integer.BYTES);
        int value = byAddress ? UnsafeApi.getInt(null, address + at) : source.getInt((int) at);
        Reference.reachabilityFence(this);
        return value;
    }

    @Override
    public int getInt(int index, ByteOrder order) {
        return order == ByteOrder.nativeOrder() ? getInt(index) : Integer.reverseBytes(getInt(index));
    }

    @Override
    public long getLong(int index) {
        boolean byAddress = admit();
        long at = valueAt(index, Long.BYTES);
        long value = byAddress ? UnsafeApi.getLong(null, address + at) : source.getLong((int) at);
        Reference.reachabilityFence(this);
        return value;
    }

    @Override
    public long getLong(int index, ByteOrder order) {
        return order == ByteOrder.nativeOrder() ? getLong(index) : Long.reverseBytes(getLong(index));
    }

    @Override
    public char getChar(int index) {
        return (char) getShort(index);
    }

    @Override
    public char getChar(int index, ByteOrder order) {
        return (char) getShort(index, order);
    }

    @Override
    public float getFloat(int index) {
        return Float.intBitsToFloat(getInt(index));
    }

    @Override
    public float getFloat(int index, ByteOrder order) {
        return Float.intBitsToFloat(getInt(index, order));
    }

    @Override
    public double getDouble(int index) {
        return Double.longBitsToDouble(getLong(index));
    }

    @Override
    public double getDouble(int index, ByteOrder order) {
        return Double.longBitsToDouble(getLong(index, order));
    }

    @Override
    public void getBytes(int index, byte[] target) {
        source.getBytes(at(index, target.length), target);
    }

    @Override
    public void getBytes(int index, byte[] target, int targetOffset, int bytes) {
        source.getBytes(at(index, bytes), target, targetOffset, bytes);
    }

    @Override
    public void getBytes(int index, MutableDirectBuffer target, int targetOffset, int bytes) {
        source.getBytes(at(index, bytes), target, targetOffset, bytes);
    }

    @Override
    public void getBytes(int index, ByteBuffer target, int targetOffset, int bytes) {
        source.getBytes(at(index, bytes), target, targetOffset, bytes);
    }

    @Override
    public void getBytes(int index, ByteBuffer target, int bytes) {
        source.getBytes(at(index, bytes), target, bytes);
    }

    @Override
    public int parseNaturalIntAscii(int index, int bytes) {
        return source.parseNaturalIntAscii(at(index, bytes), bytes);
    }

    @Override
    public long parseNaturalLongAscii(int index, int bytes) {
        return source.parseNaturalLongAscii(at(index, bytes), bytes);
    }

    @Override
    public int parseIntAscii(int index, int bytes) {
        return source.parseIntAscii(at(index, bytes), bytes);
    }

    @Override
    public long parseLongAscii(int index, int bytes) {
        return source.parseLongAscii(at(index, bytes), bytes);
    }

    @Override
    public String getStringWithoutLengthAscii(int index, int bytes) {
        return source.getStringWithoutLengthAscii(at(index, bytes), bytes);
    }

    @Override
    public String getStringWithoutLengthUtf8(int index, int bytes) {
        return source.getStringWithoutLengthUtf8(at(index, bytes), bytes);
    }

    @Override
    public int getStringWithoutLengthAscii(int index, int bytes, Appendable target) {
        return source.getStringWithoutLengthAscii(at(index, bytes), bytes, target);
    }

    @Override
    public String getStringAscii(int index) {
        return getStringAscii(index, getInt(index));
    }

    @Override
    public String getStringAscii(int index, ByteOrder order) {
        return getStringAscii(index, getInt(index, order));
    }

    @Override
    public String getStringAscii(int index, int bytes) {
        return getStringWithoutLengthAscii(index + STR_HEADER_LEN, bytes);
    }

    @Override
    public String getStringUtf8(int index) {
        return getStringUtf8(index, getInt(index));
    }

    @Override
    public String getStringUtf8(int index, ByteOrder order) {
        return getStringUtf8(index, getInt(index, order));
    }

    @Override
    public String getStringUtf8(int index, int bytes) {
        return getStringWithoutLengthUtf8(index + STR_HEADER_LEN, bytes);
    }

    @Override
    public int getStringAscii(int index, Appendable target) {
        return getStringAscii(index, getInt(index), target);
    }

    @Override
    public int getStringAscii(int index, Appendable target, ByteOrder order) {
        return getStringAscii(index, getInt(index, order), target);
    }

    @Override
    public int getStringAscii(int index, int bytes, Appendable target) {
        return getStringWithoutLengthAscii(index + STR_HEADER_LEN, bytes, target);
    }

    /** Orders by signed bytes, as Agrona's buffers do. */
    @Override
    public int compareTo(DirectBuffer other) {
        int common = Math.min(capacity(), other.capacity());
        for (int i = 0; i < common; i++) {
            int order = Byte.compare(getByte(i), other.getByte(i));
            if (order != 0) {
                return order;
            }
        }
        return Integer.compare(capacity(), other.capacity());
    }
}
