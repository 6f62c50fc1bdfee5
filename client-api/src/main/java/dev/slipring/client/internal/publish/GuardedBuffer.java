package dev.slipring.client.internal.publish;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.AbstractMutableDirectBuffer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** A buffer that is asked before each access. Agrona has a hook for that in its writes, and none in its reads. */
abstract class GuardedBuffer extends AbstractMutableDirectBuffer {
    /** Makes it safe for this thread to touch the memory, or throws. */
    abstract void admit();

    @Override
    protected final void ensureCapacity(int index, int length) {
        admit();
        boundsCheck0(index, length);
    }

    @Override
    public long getLong(int index) {
        admit();
        return super.getLong(index);
    }

    @Override
    public long getLong(int index, ByteOrder order) {
        admit();
        return super.getLong(index, order);
    }

    @Override
    public int getInt(int index) {
        admit();
        return super.getInt(index);
    }

    @Override
    public int getInt(int index, ByteOrder order) {
        admit();
        return super.getInt(index, order);
    }

    @Override
    public short getShort(int index) {
        admit();
        return super.getShort(index);
    }

    @Override
    public short getShort(int index, ByteOrder order) {
        admit();
        return super.getShort(index, order);
    }

    @Override
    public char getChar(int index) {
        admit();
        return super.getChar(index);
    }

    @Override
    public char getChar(int index, ByteOrder order) {
        admit();
        return super.getChar(index, order);
    }

    @Override
    public double getDouble(int index) {
        admit();
        return super.getDouble(index);
    }

    @Override
    public double getDouble(int index, ByteOrder order) {
        admit();
        return super.getDouble(index, order);
    }

    @Override
    public float getFloat(int index) {
        admit();
        return super.getFloat(index);
    }

    @Override
    public float getFloat(int index, ByteOrder order) {
        admit();
        return super.getFloat(index, order);
    }

    @Override
    public byte getByte(int index) {
        admit();
        return super.getByte(index);
    }

    @Override
    public void getBytes(int index, byte[] target) {
        admit();
        super.getBytes(index, target);
    }

    @Override
    public void getBytes(int index, byte[] target, int offset, int length) {
        admit();
        super.getBytes(index, target, offset, length);
    }

    @Override
    public void getBytes(int index, ByteBuffer target, int offset, int length) {
        admit();
        super.getBytes(index, target, offset, length);
    }

    @Override
    public String getStringAscii(int index) {
        admit();
        return super.getStringAscii(index);
    }

    @Override
    public String getStringAscii(int index, ByteOrder order) {
        admit();
        return super.getStringAscii(index, order);
    }

    @Override
    public String getStringAscii(int index, int length) {
        admit();
        return super.getStringAscii(index, length);
    }

    @Override
    public int getStringAscii(int index, Appendable target) {
        admit();
        return super.getStringAscii(index, target);
    }

    @Override
    public int getStringAscii(int index, Appendable target, ByteOrder order) {
        admit();
        return super.getStringAscii(index, target, order);
    }

    @Override
    public int getStringAscii(int index, int length, Appendable target) {
        admit();
        return super.getStringAscii(index, length, target);
    }

    @Override
    public String getStringWithoutLengthAscii(int index, int length) {
        admit();
        return super.getStringWithoutLengthAscii(index, length);
    }

    @Override
    public int getStringWithoutLengthAscii(int index, int length, Appendable target) {
        admit();
        return super.getStringWithoutLengthAscii(index, length, target);
    }

    @Override
    public String getStringUtf8(int index) {
        admit();
        return super.getStringUtf8(index);
    }

    @Override
    public String getStringUtf8(int index, ByteOrder order) {
        admit();
        return super.getStringUtf8(index, order);
    }

    @Override
    public String getStringUtf8(int index, int length) {
        admit();
        return super.getStringUtf8(index, length);
    }

    @Override
    public String getStringWithoutLengthUtf8(int index, int length) {
        admit();
        return super.getStringWithoutLengthUtf8(index, length);
    }

    @Override
    public int parseNaturalIntAscii(int index, int length) {
        admit();
        return super.parseNaturalIntAscii(index, length);
    }

    @Override
    public long parseNaturalLongAscii(int index, int length) {
        admit();
        return super.parseNaturalLongAscii(index, length);
    }

    @Override
    public int parseIntAscii(int index, int length) {
        admit();
        return super.parseIntAscii(index, length);
    }

    @Override
    public long parseLongAscii(int index, int length) {
        admit();
        return super.parseLongAscii(index, length);
    }

    @Override
    public int compareTo(DirectBuffer other) {
        admit();
        return super.compareTo(other);
    }

    @Override
    public int hashCode() {
        admit();
        return super.hashCode();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        admit();
        if (other instanceof GuardedBuffer guarded) {
            guarded.admit();
        }
        return super.equals(other);
    }
}
