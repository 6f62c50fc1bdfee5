package dev.slipring.client.internal.file;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.ring.internal.Cell;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.zip.CRC32;

/**
 * The start of a topic's file, which never changes. It is read and checked once, so later damage cannot move a bound.
 *
 * <pre>
 *  0 "SLIPRING"   8 format version   12 required features   16 topic id (8 bytes)
 * 24 cells       28 arena bytes      32 page bytes          36 publishers   40 subscriptions   44 retained
 * 48 last-value keys                 52 last-value bytes    56 cell bytes (64 in format 1)
 * 60 reserved, zero                                         252 CRC-32 of all before it
 * </pre>
 *
 * Of a file in format 1, the layout gives only the options and the page size: its offsets are those of format 2.
 */
public record TopicHeader(int version, long id, TopicLayout layout) {
    public static final int FORMAT_VERSION = 2;

    public static final int BYTES = 256;
    static final int ID = 16;

    private static final long MAGIC = 0x474E495250494C53L;
    private static final int VERSION = 8;
    private static final int REQUIRED_FEATURES = 12;
    private static final int CELLS = 24;
    private static final int ARENA_BYTES = 28;
    private static final int PAGE_BYTES = 32;
    private static final int PUBLISHERS = 36;
    private static final int SUBSCRIPTIONS = 40;
    private static final int RETAINED = 44;
    private static final int LAST_VALUE_KEYS = 48;
    private static final int LAST_VALUE_BYTES = 52;
    private static final int CELL_BYTES = 56;
    private static final int CHECKSUM = 252;

    /** The required feature of a file that ends with a last-value table. */
    private static final int LAST_VALUES = 1;

    public TopicHeader(long id, TopicLayout layout) {
        this(FORMAT_VERSION, id, layout);
    }

    /** Returns whether this release can use the file as it is. */
    public boolean isCurrent() {
        return version == FORMAT_VERSION;
    }

    public ByteBuffer encode() {
        TopicOptions options = layout.options();
        ByteBuffer bytes = ByteBuffer.allocate(BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(0, MAGIC)
                .putInt(VERSION, FORMAT_VERSION)
                .putInt(REQUIRED_FEATURES, options.lastValueKeys() == 0 ? 0 : LAST_VALUES)
                .putLong(ID, id)
                .putInt(CELLS, options.cells())
                .putInt(ARENA_BYTES, (int) options.arenaBytes())
                .putInt(PAGE_BYTES, layout.arena().pageBytes())
                .putInt(PUBLISHERS, options.maxPublishers())
                .putInt(SUBSCRIPTIONS, options.maxSubscriptions())
                .putInt(RETAINED, options.maxRetained())
                .putInt(LAST_VALUE_KEYS, options.lastValueKeys())
                .putInt(LAST_VALUE_BYTES, options.lastValueBytes())
                .putInt(CELL_BYTES, options.cellSize());
        return bytes.putInt(CHECKSUM, checksum(bytes));
    }

    /**
     * Checks and reads a header.
     *
     * @param bytes the file's first {@link #BYTES} bytes, with zeros for those that it lacks
     * @param subject how errors name the topic and its file
     */
    static TopicHeader decode(ByteBuffer bytes, long fileBytes, String subject) {
        bytes.clear().order(ByteOrder.LITTLE_ENDIAN);
        if (fileBytes == 0) {
            throw unusable(subject, "is an empty file");
        }
        if (bytes.getLong(0) != MAGIC) {
            throw unusable(subject, "is not a topic file");
        }
        if (fileBytes < BYTES) {
            throw unusable(subject, "is truncated: it has " + fileBytes + " bytes, less than a header");
        }
        int version = bytes.getInt(VERSION);
        if (version > FORMAT_VERSION) {
            throw newer(subject, "format version " + version + ", and this release reads " + FORMAT_VERSION);
        }
        if (version < 1 || bytes.getInt(CHECKSUM) != checksum(bytes)) {
            throw unusable(subject, "is damaged: its header fails the checksum");
        }
        if ((bytes.getInt(REQUIRED_FEATURES) & ~LAST_VALUES) != 0) {
            throw newer(subject, "features 0x" + Integer.toHexString(bytes.getInt(REQUIRED_FEATURES)));
        }
        TopicLayout layout = layout(bytes, subject);
        if (version == FORMAT_VERSION && fileBytes != layout.fileBytes()) {
            throw unusable(
                    subject,
                    (fileBytes < layout.fileBytes() ? "is truncated" : "is damaged") + ": it has " + fileBytes
                            + " bytes and should have " + layout.fileBytes());
        }
        return new TopicHeader(version, bytes.getLong(ID), layout);
    }

    private static TopicLayout layout(ByteBuffer bytes, String subject) {
        try {
            TopicOptions options = TopicOptions.defaults()
                    .cellSize(bytes.getInt(VERSION) == 1 ? Cell.MIN_BYTES : bytes.getInt(CELL_BYTES))
                    .cells(bytes.getInt(CELLS))
                    .arenaBytes(bytes.getInt(ARENA_BYTES))
                    .maxPublishers(bytes.getInt(PUBLISHERS))
                    .maxSubscriptions(bytes.getInt(SUBSCRIPTIONS))
                    .maxRetained(bytes.getInt(RETAINED));
            if ((bytes.getInt(REQUIRED_FEATURES) & LAST_VALUES) != 0) {
                options = options.lastValues(bytes.getInt(LAST_VALUE_KEYS), bytes.getInt(LAST_VALUE_BYTES));
            }
            return new TopicLayout(options, bytes.getInt(PAGE_BYTES));
        } catch (IllegalArgumentException e) {
            throw unusable(subject, "is damaged: " + e.getMessage());
        }
    }

    private static int checksum(ByteBuffer bytes) {
        CRC32 crc = new CRC32();
        crc.update(bytes.slice(0, CHECKSUM));
        return (int) crc.getValue();
    }

    static SlipringException unusable(String subject, String problem) {
        return new SlipringException(
                Reason.DAMAGED,
                subject + " " + problem + ". Move the file away or delete it, and create the topic again.");
    }

    private static SlipringException newer(String subject, String what) {
        return new SlipringException(
                Reason.NEWER_FORMAT, subject + " is of a newer format: it has " + what + ". Upgrade Slipring.");
    }
}
