package dev.slipring.recording.internal.disk;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/** The changes that are made to a recording's files. None is safe from a power cut before its own kind of sync. */
public interface Disk {
    /** An open file. One thread may sync it while another writes. */
    interface File extends Closeable {
        /** Writes all that remains of a buffer. */
        void write(ByteBuffer bytes, long offset) throws IOException;

        void truncate(long length) throws IOException;

        /** Makes the content and the length last, but not the name. */
        void sync() throws IOException;
    }

    /** Creates an empty file, in place of any that has its name. */
    File create(Path path) throws IOException;

    File open(Path path) throws IOException;

    void rename(Path from, Path to) throws IOException;

    /** Deletes a file if it exists, and frees its space even while a reader has it open. */
    void delete(Path path) throws IOException;

    /** Makes the names in a directory last. */
    void syncDirectory(Path directory) throws IOException;

    /** Returns whether a change in a directory failed for lack of room, and so is worth trying again. */
    boolean isFull(Path directory, IOException failure);
}
