package dev.slipring.cli.format;

import dev.slipring.cli.options.CommandFailure;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** A FILE argument of {@code publish}: a file, a gzipped file, or {@code -} for standard input. */
public final class InputFile {
    private static final long RETRY_NANOS = 10_000_000;

    public final String name;

    /** The length of a regular file, else 0. */
    public final long size;

    private final @Nullable Path path;
    private long bytesRead;

    private InputFile(String name, @Nullable Path path, long size) {
        this.name = name;
        this.path = path;
        this.size = size;
    }

    /** Checks that a file can be read, without opening it: a named pipe can be opened only once. */
    public static InputFile check(String name) {
        if (name.equals("-")) {
            return new InputFile("standard input", null, 0);
        }
        String cause = "it is a directory. Name the files in it.";
        try {
            Path path = Path.of(name);
            path.getFileSystem().provider().checkAccess(path, AccessMode.READ);
            BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
            if (!file.isDirectory()) {
                return new InputFile(name, path, file.isRegularFile() ? file.size() : 0);
            }
        } catch (NoSuchFileException e) {
            cause = "there is no such file. Arguments after the topic are files; to publish a text, pipe it in.";
        } catch (AccessDeniedException e) {
            cause = "permission denied.";
        } catch (InvalidPathException e) {
            cause = "Java cannot spell that name in this locale. Set LC_ALL=C.UTF-8, or pipe the file in.";
        } catch (IOException e) {
            cause = e.getMessage() + ".";
        }
        throw new CommandFailure("cannot read '" + name + "': " + cause + "\nNothing was published.");
    }

    public boolean isStandardInput() {
        return path == null;
    }

    /** Returns how much of the file, as it lies on disk, has been read. */
    public long bytesRead() {
        return bytesRead;
    }

    /** Opens the content. An interrupt ends a read that waits. */
    public InputStream open(InputStream standardInput) throws IOException {
        if (path == null) {
            return new Counted(standardInput);
        }
        InputStream file = new Counted(Channels.newInputStream(FileChannel.open(path)));
        if (!name.toLowerCase(Locale.ROOT).endsWith(".gz")) {
            return file;
        }
        try {
            return new Gunzipped(file);
        } catch (ZipException | EOFException e) {
            file.close();
            throw new IOException("its name ends in .gz, but it is not gzip data. Rename it, or pipe it in.", e);
        }
    }

    private final class Counted extends FilterInputStream {
        Counted(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = in.read(into, offset, length);
            while (count == 0 && length > 0) {
                // The parent process has made the descriptor non-blocking.
                LockSupport.parkNanos(RETRY_NANOS);
                count = in.read(into, offset, length);
            }
            bytesRead += Math.max(0, count);
            return count;
        }

        /** {@link GZIPInputStream} looks for a further member only if this is above 0. */
        @Override
        public int available() {
            return 1;
        }

        @Override
        public void close() throws IOException {
            if (!isStandardInput()) {
                in.close();
            }
        }
    }

    private static final class Gunzipped extends GZIPInputStream {
        Gunzipped(InputStream in) throws IOException {
            super(in, 16 << 10);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            try {
                return super.read(into, offset, length);
            } catch (EOFException e) {
                throw new IOException("the gzip data is truncated. Check that the file is complete.", e);
            } catch (ZipException e) {
                throw new IOException("the gzip data is damaged: " + e.getMessage() + ".", e);
            }
        }
    }
}
