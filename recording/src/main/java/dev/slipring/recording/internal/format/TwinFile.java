package dev.slipring.recording.internal.format;

import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.disk.ReadOnlyFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;

/**
 * A small value that is overwritten in place, and so needs no room on a full disk. It has two slots, in different
 * pages. Writes go to one until it is synced and then to the other, so a power cut cannot tear both.
 *
 * <pre>
 * 0 the value, padded with zeros     112 sequence number (8)     120 zero     124 CRC32C of all before it
 * </pre>
 */
public final class TwinFile implements Closeable {
    private static final int SEQUENCE = 112;
    private static final int CHECKSUM = 124;
    private static final int SLOT_BYTES = 128;
    private static final int SECOND_SLOT = 4096;

    private final Disk.File file;
    private final Bytes value;
    private long sequence;
    private int slot;
    private boolean unsynced;

    private TwinFile(Disk.File file, Bytes value, long sequence, int slot) {
        this.file = file;
        this.value = value;
        this.sequence = sequence;
        this.slot = slot;
    }

    /** Returns memory for a value. */
    public static Bytes newValue() {
        return new Bytes(SLOT_BYTES);
    }

    /** Loads the latest sound value, or returns false if there is none. */
    public static boolean read(Path path, Bytes value) throws IOException {
        return load(path, value) >= 0;
    }

    /** As {@link #read}, returning the slot's offset or -1. */
    private static int load(Path path, Bytes value) throws IOException {
        ByteBuffer bytes = ReadOnlyFile.readStart(path, SECOND_SLOT + SLOT_BYTES);
        int best = -1;
        for (int slot = 0; slot + SLOT_BYTES <= bytes.limit(); slot += SECOND_SLOT) {
            value.memory.putBytes(0, bytes, slot, SLOT_BYTES);
            if (value.checksum(0, CHECKSUM) == bytes.getInt(slot + CHECKSUM)
                    && (best < 0 || bytes.getLong(slot + SEQUENCE) > bytes.getLong(best + SEQUENCE))) {
                best = slot;
            }
        }
        if (best >= 0) {
            value.memory.putBytes(0, bytes, best, SLOT_BYTES);
        }
        return best;
    }

    /** Opens the file, or makes it if it has no sound value. Either way it then has this one, synced. */
    public static TwinFile open(Disk disk, Path path, Bytes value) throws IOException {
        Bytes old = newValue();
        int latest = load(path, old);
        Path draft = Layout.draftOf(path);
        TwinFile twin = latest < 0
                ? new TwinFile(disk.create(draft), value, 0, 0)
                : new TwinFile(disk.open(path), value, old.memory.getLong(SEQUENCE), SECOND_SLOT - latest);
        try {
            // The last writer may have died with its slot unsynced, and the other is about to be overwritten.
            twin.file.sync();
            twin.writeBoth();
            if (latest < 0) {
                disk.rename(draft, path);
            }
            disk.syncDirectory(Objects.requireNonNull(path.getParent()));
            return twin;
        } catch (IOException e) {
            twin.close();
            throw e;
        }
    }

    /** Writes the value as it now is in memory. */
    public void write() throws IOException {
        value.memory.putLong(SEQUENCE, ++sequence);
        value.memory.putInt(CHECKSUM, value.checksum(0, CHECKSUM));
        unsynced = true;
        file.write(value.range(0, SLOT_BYTES), slot);
    }

    public void sync() throws IOException {
        if (unsynced) {
            file.sync();
            unsynced = false;
            slot = SECOND_SLOT - slot;
        }
    }

    /** Writes and syncs both slots, so that damage to one loses nothing. */
    public void writeBoth() throws IOException {
        write();
        sync();
        write();
        sync();
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
