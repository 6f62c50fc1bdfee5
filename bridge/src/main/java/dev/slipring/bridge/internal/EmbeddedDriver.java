package dev.slipring.bridge.internal;

import io.aeron.CncFileDescriptor;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.driver.media.ReceiveChannelEndpoint;
import io.aeron.driver.media.SendChannelEndpoint;
import io.aeron.driver.reports.LossReportUtil;
import io.aeron.protocol.SetupFlyweight;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.agrona.CloseHelper;
import org.agrona.ErrorHandler;
import org.agrona.concurrent.AgentInvoker;
import org.agrona.concurrent.UnsafeBuffer;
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

    /** The driver's command buffers, counters, error log and loss report. */
    private static final int FILE_BYTES = (12 << 20) + (8 << 10);

    private static final long NOTICE_EVERY_NANOS = TimeUnit.MINUTES.toNanos(1);

    private final DriverDirectory directory;
    private final MediaDriver driver;
    private final Consumer<String> notices;
    private long noticeDueNanos = System.nanoTime();
    private long burst;

    EmbeddedDriver(Path parent, ErrorHandler errors, Consumer<String> notices) throws IOException {
        this.notices = notices;
        directory = DriverDirectory.create(parent);
        try {
            driver = launch(parent, settings(directory.forDriver(), errors));
        } catch (IOException | RuntimeException | Error e) {
            directory.close();
            throw e;
        }
    }

    private MediaDriver launch(Path parent, MediaDriver.Context settings) throws IOException {
        ReservedLogs logs = new ReservedLogs(parent, settings, this::onNoRoom);
        if (!logs.hasRoom(FILE_BYTES)) {
            throw new IOException(logs.noRoom("its files", FILE_BYTES) + ".");
        }
        MediaDriver launched = MediaDriver.launch(withEndpoints(settings, new Admission(logs, this::onNoRoom)));
        try {
            logs.reserve(directory.forDriver().resolve(CncFileDescriptor.CNC_FILE));
            logs.reserve(directory.forDriver().resolve(LossReportUtil.LOSS_REPORT_FILE_NAME));
            return launched;
        } catch (IOException | RuntimeException | Error e) {
            CloseHelper.quietClose(launched);
            throw e;
        }
    }

    /** The other end keeps trying. */
    private void onNoRoom(String problem) {
        long nowNanos = System.nanoTime();
        if (nowNanos - noticeDueNanos >= 0) {
            noticeDueNanos = nowNanos + NOTICE_EVERY_NANOS;
            notices.accept(problem.replaceFirst("^ERROR - ", "") + ".");
        }
    }

    private static MediaDriver.Context settings(Path path, ErrorHandler errors) throws IOException {
        int socketBytes = grantedSocketBuffer();
        return new MediaDriver.Context()
                .aeronDirectoryName(path.toString())
                .threadingMode(ThreadingMode.INVOKER)
                .errorHandler(errors)
                .publicationLingerTimeoutNs(TimeUnit.MILLISECONDS.toNanos(500))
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
     * one. With these endpoints, a socket that was found empty is left alone until the next burst.
     */
    private MediaDriver.Context withEndpoints(MediaDriver.Context settings, Admission admission) {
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

                            @Override
                            public void onSetupMessage(
                                    SetupFlyweight setup,
                                    UnsafeBuffer buffer,
                                    int length,
                                    InetSocketAddress source,
                                    int transport) {
                                if (admission.admits(this, setup, source)) {
                                    super.onSetupMessage(setup, buffer, length, source, transport);
                                }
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
