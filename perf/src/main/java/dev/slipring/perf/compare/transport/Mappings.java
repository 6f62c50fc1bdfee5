package dev.slipring.perf.compare.transport;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import org.agrona.concurrent.UnsafeBuffer;

/** Shared memory for the contenders that bring none of their own. */
public final class Mappings {
    private static final int PAGE_BYTES = 4096;

    private Mappings() {}

    /** Maps a file, which starts as zeroes, and touches every page. Several processes may do so at once. */
    public static UnsafeBuffer map(Path file, int bytes) throws IOException {
        try (FileChannel channel = FileChannel.open(file, CREATE, READ, WRITE)) {
            UnsafeBuffer buffer = new UnsafeBuffer(channel.map(FileChannel.MapMode.READ_WRITE, 0, bytes));
            for (int offset = 0; offset < bytes; offset += PAGE_BYTES) {
                buffer.getAndAddLong(offset, 0);
            }
            return buffer;
        }
    }
}
