package dev.slipring.perf.recording;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** What the disk can do: one thread appends to a file in pieces of 256 KiB, and another syncs it all the time. */
final class PlainFile {
    private static final int PIECE_BYTES = 256 << 10;

    private PlainFile() {}

    /** Returns the bytes written and synced in a second. */
    static double rate(Path file, long bytes) throws IOException {
        ByteBuffer piece = ByteBuffer.allocateDirect(PIECE_BYTES);
        AtomicBoolean written = new AtomicBoolean();
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            long start = System.nanoTime();
            CompletableFuture<Void> syncer = CompletableFuture.runAsync(() -> syncUntil(written, channel));
            try {
                for (long done = 0; done < bytes; ) {
                    done += channel.write(piece.clear().putLong(0, done));
                }
            } finally {
                written.set(true);
            }
            syncer.join();
            channel.force(false);
            return channel.size() * 1e9 / (System.nanoTime() - start);
        } finally {
            Files.deleteIfExists(file);
        }
    }

    private static void syncUntil(AtomicBoolean written, FileChannel channel) {
        try {
            while (!written.get()) {
                channel.force(false);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
