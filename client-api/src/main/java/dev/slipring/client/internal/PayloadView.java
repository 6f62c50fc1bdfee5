package dev.slipring.client.internal;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A read-only window that moves over a buffer. Unlike an {@code UnsafeBuffer} it cannot be cast to something writable,
 * and moving it is two stores. It keeps the buffer reachable, and so mapped.
 */
public final class PayloadView implements DirectBuffer {
    private final DirectBuffer source;
    private final @Nullable ByteBuffer readOnlyBytes;
    private int offset;
    private int length;
    private int lastReadEnd;

    public PayloadView(DirectBuffer source) {
        ByteBuffer bytes = source.byteBuffer();
        this.source = source;
        this.readOnlyBytes = bytes == null ? null : bytes.asReadOnlyBuffer();
    }

    /** Moves the window to a range of the source, which the caller has checked. */
    public void moveTo(int offset, int length) {
        this.offset = offset;
        this.length = length;
        lastReadEnd = 0;
    }

    public void empty() {
        length = 0;
    }

    DirectBuffer source() {
        return source;
    }

    int offset() {
        return offset;
    }

    /** Checks a range of the window, and returns where it begins in the source. */
    private int at(int index, int bytes) {
        Objects.checkFromIndexSize(index, bytes, length);
        lastReadEnd = index + bytes;
        return offset + index;
    }

    /**
     * As {@link #at} for a size that is a positive constant, with the one check that the JIT can lift out of a loop.
     */
    private int valueAt(int index, int bytes) {
        try {
            Objects.checkIndex(index, length - bytes + 1);
        } catch (IndexOutOfBoundsException e) {
            // Fails too, with a message that gives the true length.
            return at(index, bytes);
        }
        lastReadEnd = index + bytes;
        return offset + index;
    }

    /** Returns where in the source the latest read ended, which for most handlers is the furthest. */
    int readUpTo() {
        return offset + Math.min(lastReadEnd, length);
    }

    @Override
    public int capacity() {
        return length;
    }

    @Override
    public long addressOffset() {
        lastReadEnd = length;
        return source.addressOffset() + offset;
    }

    @Override
    public int wrapAdjustment() {
        return source.wrapAdjustment() + offset;
    }

    @Override
    public byte @Nullable [] byteArray() {
        return source.byteArray();
    }

    @Override
    public @Nullable ByteBuffer byteBuffer() {
        return readOnlyBytes;
    }

    @Override
    public void boundsCheck(int index, int bytes) {
        Objects.checkFromIndexSize(index, bytes, length);
    }

    @Override
    public void checkLimit(int limit) {
        boundsCheck(0, limit);
    }

    @Override
    public byte getByte(int index) {
        return source.getByte(valueAt(index, Byte.BYTES));
    }

    @Override
    public short getShort(int index) {
        return source.getShort(valueAt(index, Short.BYTES));
    }

    @Override
    public short getShort(int index, ByteOrder order) {
        return source.getShort(valueAt(index, Short.BYTES), order);
    }

    @Override
    public char getChar(int index) {
        return source.getChar(valueAt(index, Character.BYTES));
    }

    @Override
    public char getChar(int index, ByteOrder order) {
        return source.getChar(valueAt(index, Character.BYTES), order);
    }

    @Override
    public int getInt(int index) {
        return source.getInt(valueAt(index, Integer.BYTES));
    }

    @Override
    public int getInt(int index, ByteOrder order) {
        return source.getInt(valueAt(index, Integer.BYTES), order);
    }

    @Override
    public long getLong(int index) {
        return source.getLong(valueAt(index, Long.BYTES));
    }

    @Override
    public long getLong(int index, ByteOrder order) {
        return source.getLong(valueAt(index, Long.BYTES), order);
    }

    @Override
    public float getFloat(int index) {
        return source.getFloat(valueAt(index, Float.BYTES));
    }

    @Override
    public float getFloat(int index, ByteOrder order) {
        return source.getFloat(valueAt(index, Float.BYTES), order);
    }

    @Override
    public double getDouble(int index) {
        return source.getDouble(valueAt(index, Double.BYTES));
    }

    @Override
    public double getDouble(int index, ByteOrder order) {
        return source.getDouble(valueAt(index, Double.BYTES), order);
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
        int common = Math.min(length, other.capacity());
        for (int i = 0; i < common; i++) {
            int order = Byte.compare(getByte(i), other.getByte(i));
            if (order != 0) {
                return order;
            }
        }
        return Integer.compare(length, other.capacity());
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
