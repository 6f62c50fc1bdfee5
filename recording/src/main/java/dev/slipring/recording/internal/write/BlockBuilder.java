package dev.slipring.recording.internal.write;

import dev.slipring.client.Message;
import dev.slipring.memory.internal.FixedBuffer;
import dev.slipring.recording.internal.format.Bytes;
import dev.slipring.recording.internal.format.Frames;
import dev.slipring.recording.internal.format.Header;
import java.io.IOException;
import java.util.function.LongSupplier;
import org.agrona.DirectBuffer;

/**
 * Gathers messages into blocks, and appends those. A block ends only between entries, so a batch stays whole. A call
 * that throws {@link DiskFull} has added nothing, and can be made again.
 */
public final class BlockBuilder {
    /** The most that a message needs beyond its own frame. */
    private static final int OVERHEAD_BYTES = Frames.RUN_BYTES + Frames.WORD;

    /** A block that ends this close to a boundary is padded up to it. */
    private static final int MAX_PADDING_BYTES = 2048;

    private static final int SHORT_BYTES = 64;

    private final Log log;
    private final LongSupplier clock;
    private Bytes block = new Bytes(Header.BLOCK_BYTES);
    private int used = Header.BYTES;

    /** The length at which the block is full. */
    private int limit;

    /** The entries that are complete: where they end in the block and in the topic, and their number of messages. */
    private int wholeBytes = Header.BYTES;

    private long wholeEnd;
    private int wholeMessages;

    /** Where the frames of an unfinished batch begin, and its position. */
    private int batchStart;

    private long batchPosition;

    /** The position that the next entry has unless a run says otherwise, or -1 if it needs a run anyway. */
    private long implied = -1;

    private long time;

    /** For a log that has begun a segment. The clock gives nanoseconds since 1970. */
    public BlockBuilder(Log log, LongSupplier clock) {
        this.log = log;
        this.clock = clock;
        this.wholeEnd = log.last().end;
        this.time = log.last().time;
        this.limit = toBoundary();
    }

    /** Returns the position below which all has been added. */
    public long end() {
        return wholeEnd;
    }

    /** Returns whether {@link #flush} has anything to write. */
    public boolean isEmpty() {
        return wholeEnd == log.last().end;
    }

    /** Makes the next entry read the clock. */
    public void tick() {
        implied = -1;
    }

    public void add(Message message) throws IOException {
        int length = message.length();
        int bytes = Frames.bytes(length);
        if (used + bytes + OVERHEAD_BYTES > limit) {
            makeRoom(bytes + OVERHEAD_BYTES);
        }
        FixedBuffer memory = block.memory;
        long position = message.position();
        int batchSize = message.batchSize();
        int batchIndex = message.batchIndex();
        if (batchIndex == 0) {
            if (position != implied) {
                time = Math.max(time, clock.getAsLong());
                putRun(used, position);
                used += Frames.RUN_BYTES;
            }
            implied = position + 1;
            if (batchSize > 1) {
                batchStart = used;
                batchPosition = position;
                memory.putLong(used, Frames.word(Frames.BATCH, batchSize));
                used += Frames.WORD;
            }
        }
        int at = used;
        // The padding first, which for an empty message is the frame's own word.
        memory.putLong(at + bytes - Frames.WORD, 0);
        memory.putLong(at, Frames.word(length, message.tag()));
        copy(message.payload(), length, memory, at + Frames.WORD);
        used = at + bytes;
        if (batchIndex == batchSize - 1) {
            wholeBytes = used;
            wholeEnd = position + 1;
            wholeMessages += batchSize;
        }
    }

    private static void copy(DirectBuffer payload, int length, FixedBuffer memory, int at) {
        if (length < Long.BYTES || length > SHORT_BYTES) {
            payload.getBytes(0, memory, at, length);
            return;
        }
        int last = length - Long.BYTES;
        for (int index = 0; index < last; index += Long.BYTES) {
            memory.putLong(at + index, payload.getLong(index));
        }
        memory.putLong(at + last, payload.getLong(last));
    }

    /** Writes that begin and end at multiples of the block size get whole large pages of the page cache. */
    private int toBoundary() {
        return Header.BLOCK_BYTES - log.last().nextOffset() % Header.BLOCK_BYTES;
    }

    private void putRun(int at, long position) {
        block.memory.putLong(at, Frames.word(Frames.RUN, 0));
        block.memory.putLong(at + Frames.WORD, position);
        block.memory.putLong(at + 2 * Frames.WORD, time);
    }

    private void makeRoom(int bytes) throws IOException {
        flush();
        if (used + bytes > block.capacity()) {
            int doubled = Math.min(2 * block.capacity(), Header.MAX_BODY_BYTES + 2 * Header.BYTES);
            Bytes larger = new Bytes(Math.max(used + bytes, doubled));
            larger.memory.putBytes(0, block.memory, 0, used);
            block = larger;
        }
    }

    /** Accounts for the positions below one, which were holes. */
    public void passHoles(long position) {
        wholeEnd = Math.max(wholeEnd, position);
    }

    /** Records that the positions from {@link #end()} up to one passed unrecorded. */
    public void addGap(long to) throws IOException {
        flush();
        time = Math.max(time, clock.getAsLong());
        log.append(Header.GAP, block, 0, 0, to, time);
        wholeEnd = to;
        limit = toBoundary();
    }

    /** Appends the entries that are complete. */
    public void flush() throws IOException {
        if (isEmpty()) {
            return;
        }
        boolean inBatch = used > wholeBytes;
        int length = wholeBytes;
        if (!inBatch && wholeMessages > 0 && limit - length <= MAX_PADDING_BYTES) {
            for (; length < limit; length += Frames.WORD) {
                block.memory.putLong(length, Frames.word(Frames.PAD, 0));
            }
        }
        log.append(Header.MESSAGES, block, length - Header.BYTES, wholeMessages, wholeEnd, time);
        limit = toBoundary();
        int batchBytes = used - batchStart;
        used = Header.BYTES;
        wholeBytes = used;
        wholeMessages = 0;
        implied = -1;
        if (inBatch) {
            used += Frames.RUN_BYTES;
            block.memory.putBytes(used, block.memory, batchStart, batchBytes);
            putRun(Header.BYTES, batchPosition);
            batchStart = used;
            used += batchBytes;
        }
    }
}
