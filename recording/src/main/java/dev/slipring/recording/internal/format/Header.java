package dev.slipring.recording.internal.format;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.memory.internal.FixedBuffer;
import java.nio.file.Path;

/**
 * The start of a block. It says all that is needed to deliver the block, so that damage elsewhere does not cost it.
 *
 * <pre>
 *  0 "SLRB"          4 version (2)    6 kind (2)     8 recording id   12 epoch      16 topic id (8)
 * 24 first (8)      32 end (8)       40 time (8)    48 messages (8)   56 gaps       60 length of the body
 * 64 segment        68 offset        72 CRC32C of the body            76 CRC32C of all before it
 * </pre>
 *
 * A header names its own segment and offset, so one inside a payload is not taken for a block. Mutable, and reused.
 */
public final class Header {
    public static final int BYTES = 80;
    public static final int VERSION = 1;

    /** The longest block that has more than one entry. */
    public static final int BLOCK_BYTES = 256 << 10;

    /** The longest message or batch of any topic, and its frames. */
    public static final int MAX_BODY_BYTES = (256 << 20) + 64;

    public static final int DESCRIPTION = 1;
    public static final int MESSAGES = 2;
    public static final int GAP = 3;

    private static final int MAGIC = 0x42524C53;
    private static final int CHECKSUM = 76;

    public int kind;
    public int recording;
    public int epoch;
    public long topicId;

    /** The block accounts for the positions from {@code first} up to {@code end}. */
    public long first;

    public long end;

    /** The latest time in the recording so far, in nanoseconds since 1970. */
    public long time;

    /** How many messages and gaps have been recorded so far, this block's included. */
    public long messages;

    public int gaps;
    public int bodyBytes;
    public int segment;
    public int offset;
    public int bodyChecksum;

    public Place start() {
        return new Place(epoch, first);
    }

    public Place finish() {
        return new Place(epoch, end);
    }

    /** Returns the offset of the next block. */
    public int nextOffset() {
        return offset + BYTES + bodyBytes;
    }

    public void copyFrom(Header other) {
        kind = other.kind;
        recording = other.recording;
        epoch = other.epoch;
        topicId = other.topicId;
        first = other.first;
        end = other.end;
        time = other.time;
        messages = other.messages;
        gaps = other.gaps;
        bodyBytes = other.bodyBytes;
        segment = other.segment;
        offset = other.offset;
        bodyChecksum = other.bodyChecksum;
    }

    public Header copy() {
        Header copy = new Header();
        copy.copyFrom(this);
        return copy;
    }

    public void encode(Bytes bytes, int at) {
        FixedBuffer memory = bytes.memory;
        memory.putInt(at, MAGIC);
        memory.putShort(at + 4, (short) VERSION);
        memory.putShort(at + 6, (short) kind);
        memory.putInt(at + 8, recording);
        memory.putInt(at + 12, epoch);
        memory.putLong(at + 16, topicId);
        memory.putLong(at + 24, first);
        memory.putLong(at + 32, end);
        memory.putLong(at + 40, time);
        memory.putLong(at + 48, messages);
        memory.putInt(at + 56, gaps);
        memory.putInt(at + 60, bodyBytes);
        memory.putInt(at + 64, segment);
        memory.putInt(at + 68, offset);
        memory.putInt(at + 72, bodyChecksum);
        memory.putInt(at + CHECKSUM, bytes.checksum(at, CHECKSUM));
    }

    /**
     * Reads a header, or returns false if the bytes are none.
     *
     * @throws SlipringException if they are a sound header of a later format
     */
    public boolean decode(Bytes bytes, int at, Path file) {
        FixedBuffer memory = bytes.memory;
        if (memory.getInt(at) != MAGIC || memory.getInt(at + CHECKSUM) != bytes.checksum(at, CHECKSUM)) {
            return false;
        }
        int version = memory.getChar(at + 4);
        if (version > VERSION) {
            throw new SlipringException(
                    Reason.NEWER_FORMAT,
                    file + " is of a newer format: it has version " + version + ", and this release reads " + VERSION
                            + ". Upgrade Slipring.");
        }
        kind = memory.getChar(at + 6);
        recording = memory.getInt(at + 8);
        epoch = memory.getInt(at + 12);
        topicId = memory.getLong(at + 16);
        first = memory.getLong(at + 24);
        end = memory.getLong(at + 32);
        time = memory.getLong(at + 40);
        messages = memory.getLong(at + 48);
        gaps = memory.getInt(at + 56);
        bodyBytes = memory.getInt(at + 60);
        segment = memory.getInt(at + 64);
        offset = memory.getInt(at + 68);
        bodyChecksum = memory.getInt(at + 72);
        return version == VERSION && isInRange();
    }

    private boolean isInRange() {
        return within(kind, DESCRIPTION, GAP)
                && within(epoch, 0, Layout.MAX_SEGMENT)
                && within(segment, 0, Layout.MAX_SEGMENT)
                && within(first, 0, end)
                && time >= 0
                && within(bodyBytes, 0, MAX_BODY_BYTES)
                && within(offset, 0, Layout.MAX_SEGMENT_BYTES - BYTES - bodyBytes)
                && (offset | bodyBytes) % Long.BYTES == 0;
    }

    private static boolean within(long value, long min, long max) {
        return value >= min && value <= max;
    }
}
