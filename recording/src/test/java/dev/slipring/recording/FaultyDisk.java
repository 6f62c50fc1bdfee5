package dev.slipring.recording;

import dev.slipring.recording.internal.disk.Disk;
import dev.slipring.recording.internal.disk.LocalDisk;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;

/** The real disk, which a test can fill up, make fail a sync, or stop from finishing one. */
final class FaultyDisk implements Disk {
    volatile boolean full;
    volatile boolean failNextSync;
    volatile boolean stallSyncs;
    final AtomicInteger syncsAfterFailure = new AtomicInteger();

    private final Disk real = LocalDisk.ownerOnly();
    private volatile boolean failed;

    @Override
    public File create(Path path) throws IOException {
        return new Faulty(real.create(path), path);
    }

    @Override
    public File open(Path path) throws IOException {
        return new Faulty(real.open(path), path);
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        real.rename(from, to);
    }

    @Override
    public void delete(Path path) throws IOException {
        real.delete(path);
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        real.syncDirectory(directory);
    }

    @Override
    public boolean isFull(Path directory, IOException failure) {
        return real.isFull(directory, failure);
    }

    private final class Faulty implements File {
        private final File file;
        private final boolean segment;

        Faulty(File file, Path path) {
            this.file = file;
            this.segment = path.getFileName().toString().contains(".segment");
        }

        @Override
        public void write(ByteBuffer bytes, long offset) throws IOException {
            if (full && segment) {
                file.write(bytes.limit(bytes.position() + bytes.remaining() / 2), offset);
                throw new IOException("No space left on device");
            }
            file.write(bytes, offset);
        }

        @Override
        public void truncate(long length) throws IOException {
            file.truncate(length);
        }

        @Override
        public void sync() throws IOException {
            if (segment) {
                Await.until("the test to let a sync finish", () -> !stallSyncs);
                if (failed) {
                    syncsAfterFailure.incrementAndGet();
                } else if (failNextSync) {
                    failed = true;
                    throw new IOException("Input/output error");
                }
            }
            file.sync();
        }

        @Override
        public void close() throws IOException {
            file.close();
        }
    }
}
