package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.file.LastValueLayout;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.ArenaLayout;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.PageTable;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.ClaimWord;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Lanes;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import org.agrona.MutableDirectBuffer;

/** Damages a topic's bytes: mostly the words that the protocols trust, with values that are nearly right. */
final class Mutator {
    private static final long[] EXTREMES = {
        0, 1, -1, Long.MAX_VALUE, Long.MIN_VALUE, Integer.MAX_VALUE, Integer.MIN_VALUE, 1L << 31, Ring.MAX_POSITION
    };

    /** Where the fields of stamps, control words, take words, hazards and headers begin. */
    private static final int[] FIELD_SHIFTS = {0, 0, 0, 2, 3, 4, 12, 14, 16, 24, 26, 32};

    /** The offsets of the words that matter, by structure, so that a small structure is hit as often as a large one. */
    private final List<int[]> targets = new ArrayList<>();

    Mutator(BusyTopic busy) {
        SharedTopic topic = busy.shared;
        TopicLayout layout = topic.layout;
        ArenaLayout arena = layout.arena();
        add(0, 1, 0, 0, 8, 16, 24, 32, 40, 48, TopicLayout.HOME, TopicLayout.ATTACHES, TopicLayout.HELD_AT);
        add(
                0,
                1,
                0,
                TopicLayout.EXCLUSIVE,
                TopicLayout.SLEEPERS,
                TopicLayout.TURN,
                TopicLayout.ORPHANS,
                TopicLayout.LEASES_USED);
        add(busy.cursorsOffset(), 1, 0, 0, 8, 128, 136, 256, RingLayout.DISPUTED, RingLayout.OVERTAKEN);
        add(layout.ring().lanesOffset(), 1, 0, 0);
        add(topic.ring.lanes().offset(1), 6, Lanes.slotBytes(topic.ring.cellBytes()), 0, 0, 8, 16, 24);
        add(layout.clientsOffset, layout.clients(), TopicLayout.CLIENT_BYTES, 0, 8, 24, 32, 40);
        add(layout.ticketsOffset, topic.options.maxSubscriptions(), Long.BYTES, 0);
        add(layout.ring().gatesOffset(), 4, Gates.SLOT_BYTES, 0, 8, 16, 24);
        add(layout.ring().gatesOffset(), 4, Gates.SLOT_BYTES, 0, 8, 128, 136, 144);
        add(layout.leasesOffset, 3, layout.leaseBytes, 0, 8, 16, 24, 72, 80);
        add(arena.hazardsOffset(), Hazards.bytes(arena.hazardBlocks()) / 128, 128, 0, 8);
        add(arena.tableOffset(), PageTable.bytes(100) / 128, 128, 0, 8);
        add(layout.ring().cellsOffset(), topic.ring.cells(), topic.ring.cellBytes(), 0);
        add(layout.ring().cellsOffset(), topic.ring.cells(), topic.ring.cellBytes(), 8, 16, 32);
        add(layout.lastValuesOffset(), 1, 0, 0, 128, 136, 144, 256);
        add(
                layout.lastValuesOffset() + LastValueLayout.INDEX,
                layout.lastValues().buckets(),
                Long.BYTES,
                0);
        add(
                layout.lastValuesOffset() + layout.lastValues().rowsOffset(),
                8,
                layout.lastValues().rowBytes(),
                0,
                8,
                16);
        int cell = topic.ring.cellOffset(busy.batch);
        int batch = layout.isInline(Entries.length(Entries.headerIn(topic.memory, cell)))
                ? cell + Cell.BODY_OFFSET
                : topic.arena.offsetOf(Entries.referenceIn(topic.memory, cell), 0);
        add(batch, 1, 0, 0, 40, 112);
    }

    private void add(int start, int slots, int slotBytes, int... fields) {
        targets.add(IntStream.range(0, slots)
                .flatMap(slot -> Arrays.stream(fields).map(field -> start + slot * slotBytes + field))
                .toArray());
    }

    void damage(MutableDirectBuffer bytes, SplittableRandom random) {
        for (int count = 1 + random.nextInt(1 << random.nextInt(5)); count > 0; count--) {
            if (random.nextInt(10) == 0) {
                damageAnywhere(bytes, random);
            } else {
                int[] structure = targets.get(random.nextInt(targets.size()));
                int offset = structure[random.nextInt(structure.length)];
                long neighbour = bytes.getLong(structure[random.nextInt(structure.length)]);
                bytes.putLong(offset, mutate(bytes.getLong(offset), neighbour, random));
            }
        }
        if (random.nextBoolean()) {
            // So that damage to the geometry gets past the header's checksum.
            byte[] header = new byte[TopicHeader.BYTES - Integer.BYTES];
            bytes.getBytes(0, header);
            CRC32 crc = new CRC32();
            crc.update(header);
            bytes.putInt(header.length, (int) crc.getValue());
        }
    }

    private static long mutate(long word, long neighbour, SplittableRandom random) {
        int shift = FIELD_SHIFTS[random.nextInt(FIELD_SHIFTS.length)];
        return switch (random.nextInt(8)) {
            case 0 -> word ^ 1L << random.nextInt(Long.SIZE);
            case 1 -> word + (random.nextLong(-3, 4) << shift);
            case 2 -> word + (random.nextLong(-40, 41) << shift);
            case 3 -> EXTREMES[random.nextInt(EXTREMES.length)] - random.nextInt(2) * random.nextInt(20);
            case 4 -> random.nextInt(256);
            case 5 -> neighbour;
            case 6 -> ClaimWord.of(random.nextInt(8), random.nextInt(24, 56));
            default -> random.nextLong();
        };
    }

    private static void damageAnywhere(MutableDirectBuffer bytes, SplittableRandom random) {
        int offset = random.nextInt(bytes.capacity());
        byte[] junk = new byte[Math.min(bytes.capacity() - offset, 1 << random.nextInt(14))];
        switch (random.nextInt(3)) {
            case 0 -> random.nextBytes(junk);
            case 1 -> Arrays.fill(junk, (byte) -1);
            default -> Arrays.fill(junk, (byte) 0);
        }
        bytes.putBytes(offset, junk);
    }
}
