package dev.slipring.client.internal.publish;

import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.memory.internal.Memory;
import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.ring.internal.Lanes;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingWriter;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The way of one message into a topic: a record in the arena if it does not fit a cell, and then the cell. For one
 * thread at a time. Bytes are given as {@link RingWriter} takes them.
 */
final class Lane {
    /** The longest record that is copied while its cell is claimed. */
    private static final int MAX_SHORT_RECORD_BYTES = 512;

    final RingWriter writer;
    final Allocator allocator;

    /** Where a short claim is written. */
    final int privateOffset;

    /** Whether a thread has this lane, if it is a spare one. */
    final AtomicBoolean taken = new AtomicBoolean();

    /** The publisher's next spare lane. */
    @Nullable
    Lane next;

    /** The claim that has this lane now. */
    private final AtomicReference<@Nullable OpenClaim> claim = new AtomicReference<>();

    private final Ring ring;
    private final Memory memory;
    private final long arenaAddress;

    Lane(SharedTopic topic, int number, boolean exclusive) {
        this.ring = topic.ring;
        this.memory = topic.memory;
        this.writer = exclusive ? RingWriter.exclusive(ring) : RingWriter.shared(ring, number);
        this.allocator = new Allocator(topic.arena, number, exclusive);
        this.arenaAddress = memory.at(allocator.offsetOf(0));
        this.privateOffset = ring.lanes().offset(number) + Lanes.USER_CELL_OFFSET;
    }

    @Nullable
    OpenClaim claim() {
        return claim.get();
    }

    void setClaim(@Nullable OpenClaim open) {
        claim.setRelease(open);
    }

    /** Copies and publishes an entry. Returns its position, or {@link RingWriter#FULL}. */
    long offer(long header, byte @Nullable [] array, long from, int length) {
        return writer.fitsCell(length)
                ? writer.offer(header, array, from, length)
                : offerRecord(header, array, from, length);
    }

    private long offerRecord(long header, byte @Nullable [] array, long from, int length) {
        boolean isShort = length <= MAX_SHORT_RECORD_BYTES;
        // A long record is copied first, so it asks for room first. A short one that is refused has cost no copy.
        int reference = isShort || writer.hasRoom() ? allocator.reserve(length) : Allocator.FULL;
        if (reference == Allocator.FULL) {
            return RingWriter.FULL;
        }
        long target = arenaAddress + reference;
        long position;
        try {
            if (!isShort) {
                memory.putBytes(target, array, from, length);
            }
            position = writer.offer(header, reference, array, from, isShort ? length : 0, target);
        } catch (RuntimeException | Error e) {
            keepRecord();
            throw e;
        }
        if (position == RingWriter.FULL) {
            allocator.abort();
        } else {
            allocator.commit(position);
        }
        return position;
    }

    /** Ends the open record as a cleaner would, when it may have been published. */
    void keepRecord() {
        allocator.commit(ring.tail() - 1);
    }
}
