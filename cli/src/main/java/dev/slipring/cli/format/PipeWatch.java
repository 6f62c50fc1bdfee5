package dev.slipring.cli.format;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import jdk.nio.Channels;
import org.jspecify.annotations.Nullable;

/**
 * Notices that the reader of standard output has gone, so that {@code tail | head -1} ends though nothing more is
 * written. The writing end of a pipe is never readable, but a selector reports it once the pipe is broken.
 */
public final class PipeWatch implements AutoCloseable {
    private static final Path STANDARD_OUTPUT = Path.of("/proc/self/fd/1");

    private final OutputStream out;
    private boolean started;
    private @Nullable FileOutputStream pipe;
    private @Nullable Selector selector;

    public PipeWatch(OutputStream out) {
        this.out = out;
    }

    /** Returns whether a write failed because the pipe's reader has gone. */
    public static boolean isBrokenPipe(IOException failure) {
        // Java gives the cause only as text in the user's language, so break a pipe to learn that text.
        try {
            Pipe sample = Pipe.open();
            sample.source().close();
            try (Pipe.SinkChannel sink = sample.sink()) {
                sink.write(ByteBuffer.allocate(1));
            }
            return false;
        } catch (IOException broken) {
            return Objects.equals(broken.getMessage(), failure.getMessage());
        }
    }

    public boolean readerHasGone() throws IOException {
        if (!started) {
            started = true;
            start();
        }
        return selector != null && selector.selectNow() > 0;
    }

    private void start() {
        try {
            if (out instanceof FileOutputStream file
                    && file.getFD().equals(FileDescriptor.out)
                    && Files.readSymbolicLink(STANDARD_OUTPUT).toString().startsWith("pipe:")) {
                // Opened anew, because a selector needs it non-blocking and standard output must stay as it is.
                pipe = new FileOutputStream(STANDARD_OUTPUT.toFile(), true);
                selector = Selector.open();
                Channels.readWriteSelectableChannel(pipe.getFD(), new LeftOpen())
                        .configureBlocking(false)
                        .register(selector, SelectionKey.OP_READ);
            }
        } catch (IOException e) {
            // There is no /proc, or the pipe is another user's. The next write will tell.
        }
    }

    @Override
    public void close() throws IOException {
        if (selector != null) {
            selector.close();
        }
        if (pipe != null) {
            pipe.close();
        }
    }

    /** The descriptor belongs to {@link #pipe}. */
    private static final class LeftOpen implements Channels.SelectableChannelCloser {
        @Override
        public void implCloseChannel(SelectableChannel channel) {}

        @Override
        public void implReleaseChannel(SelectableChannel channel) {}
    }
}
