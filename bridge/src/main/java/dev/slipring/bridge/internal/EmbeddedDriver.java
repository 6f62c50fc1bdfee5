package dev.slipring.bridge.internal;

import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.driver.media.ReceiveChannelEndpoint;
import io.aeron.driver.media.SendChannelEndpoint;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.agrona.CloseHelper;
import org.agrona.ErrorHandler;
import org.agrona.concurrent.AgentInvoker;
import org.jspecify.annotations.Nullable;

/** An Aeron media driver with no thread of its own, and its files in a private directory. */
final class EmbeddedDriver implements AutoCloseable {
    /** Client and driver share a thread, so neither can outlive the other, however long the process is paused. */
    static final long NEVER_NANOS = TimeUnit.DAYS.toNanos(3650);

    private static final int SOCKET_BUFFER_BYTES = 2 << 20;

    /** The least that Aeron takes. Its default costs 40 MiB of shared memory. */
    private static final int COUNTER_BYTES = 1 << 20;

    /** The driver moves about one datagram in a turn. */
    private static final int TURNS_PER_BURST = 32;

    private final DriverDirectory directory;
    private final MediaDriver driver;
    private long burst;

    EmbeddedDriver(Path parent, ErrorHandler errors) throws IOException {
        directory = DriverDirectory.create(parent);
        try {
            driver = MediaDriver.launch(askEmptySocketsOnce(settings(directory.forDriver(), errors)));
        } catch (IOException | RuntimeException e) {
            directory.close();
            throw e;
        }
    }

    private static MediaDriver.Context settings(Path path, ErrorHandler errors) throws IOException {
        int socketBytes = grantedSocketBuffer();
        return new MediaDriver.Context()
                .aeronDirectoryName(path.toString())
                .threadingMode(ThreadingMode.INVOKER)
                .errorHandler(errors)
                .termBufferSparseFile(true)
                .counterValuesBufferLength(COUNTER_BYTES)
                .socketRcvbufLength(socketBytes)
                .initialWindowLength(socketBytes / 2)
                .streamSessionLimit(2 * Receiver.MAX_SESSIONS)
                .statusMessageTimeoutNs(TimeUnit.MILLISECONDS.toNanos(50))
                .timerIntervalNs(TimeUnit.MILLISECONDS.toNanos(100))
                .imageLivenessTimeoutNs(TimeUnit.SECONDS.toNanos(5))
                .clientLivenessTimeoutNs(NEVER_NANOS)
                .publicationUnblockTimeoutNs(2 * NEVER_NANOS);
    }

    /** Returns as much of the wanted buffer as the system grants. Aeron warns if it is asked for more. */
    private static int grantedSocketBuffer() throws IOException {
        try (DatagramChannel probe = DatagramChannel.open()) {
            probe.setOption(StandardSocketOptions.SO_RCVBUF, SOCKET_BUFFER_BYTES);
            return Math.min(SOCKET_BUFFER_BYTES, probe.getOption(StandardSocketOptions.SO_RCVBUF));
        }
    }

    /**
     * The driver reads every socket in every turn, so a quiet one would cost a system call for each datagram of a busy
     * one. With this, a socket that was found empty is left alone until the next burst.
     */
    private MediaDriver.Context askEmptySocketsOnce(MediaDriver.Context settings) {
        return settings.sendChannelEndpointSupplier(
                        (channel, status, context) -> new SendChannelEndpoint(channel, status, context) {
                            private final Dryness socket = new Dryness();

                            @Override
                            public @Nullable InetSocketAddress receive(ByteBuffer buffer) {
                                return socket.isDry() ? null : socket.note(super.receive(buffer));
                            }
                        })
                .receiveChannelEndpointSupplier((channel, dispatcher, status, context) ->
                        new ReceiveChannelEndpoint(channel, dispatcher, status, context) {
                            private final Dryness socket = new Dryness();

                            @Override
                            public @Nullable InetSocketAddress receive(ByteBuffer buffer) {
                                return socket.isDry() ? null : socket.note(super.receive(buffer));
                            }
                        });
    }

    private final class Dryness {
        private long emptyInBurst = -1;

        boolean isDry() {
            return emptyInBurst == burst;
        }

        @Nullable
        InetSocketAddress note(@Nullable InetSocketAddress source) {
            if (source == null) {
                emptyInBurst = burst;
            }
            return source;
        }
    }

    Path path() {
        return directory.forDriver();
    }

    AgentInvoker invoker() {
        return driver.sharedAgentInvoker();
    }

    /** Gives the driver turns while it has work, up to a limit. Returns whether it had any. */
    boolean runBurst() {
        burst++;
        int turns = 0;
        while (turns < TURNS_PER_BURST && invoker().invoke() > 0) {
            turns++;
        }
        return turns > 0;
    }

    @Override
    public void close() {
        CloseHelper.closeAll(driver, directory);
    }
}
