package dev.slipring.bridge.internal;

import io.aeron.Aeron;
import io.aeron.ErrorCode;
import io.aeron.exceptions.AeronException;
import io.aeron.exceptions.RegistrationException;
import io.aeron.status.ChannelEndpointStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.LongToIntFunction;
import org.agrona.CloseHelper;
import org.agrona.collections.Long2ObjectHashMap;
import org.agrona.concurrent.NoOpLock;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** An Aeron client and, unless one is running already, its media driver. Both run on the thread that uses them. */
public final class Media implements AutoCloseable {
    private static final long YIELD_NANOS = 100_000;
    private static final long MAX_SLEEP_NANOS = 5_000_000;
    private static final int QUIET_PER_SLEEP = 16;
    private static final long LINGER_NANOS = 50_000_000;

    /** Why the other end has rejected a publication, by its registration. Whoever closes one takes it out. */
    final Long2ObjectHashMap<String> rejected = new Long2ObjectHashMap<>();

    private final Aeron aeron;
    private final @Nullable EmbeddedDriver driver;
    private @Nullable Throwable lastError;

    /** Aeron may catch these and carry on, whatever they have left half done. */
    private @Nullable Error fatal;

    private Media(Path path, boolean embedded, Consumer<String> notices) throws IOException {
        Aeron.Context client = new Aeron.Context()
                .aeronDirectoryName(path.toString())
                .useConductorAgentInvoker(true)
                .clientLock(NoOpLock.INSTANCE)
                .publicationErrorFrameHandler(frame -> rejected.put(
                        frame.registrationId(), frame.errorMessage().replaceAll("[^ -~]", "?")))
                // One thread uses the client, so a closed log buffer can give its memory back at once.
                .resourceLingerDurationNs(0)
                .errorHandler(this::log);
        driver = embedded ? new EmbeddedDriver(path, this::log, notices) : null;
        if (driver != null) {
            client.aeronDirectoryName(driver.path().toString())
                    .driverAgentInvoker(driver.invoker())
                    .driverTimeoutMs(TimeUnit.NANOSECONDS.toMillis(EmbeddedDriver.NEVER_NANOS));
        }
        try {
            aeron = Aeron.connect(client);
        } catch (RuntimeException | Error e) {
            CloseHelper.quietClose(driver);
            throw e;
        }
    }

    /** Starts a driver, with its files in a private directory under {@code parent}. */
    public static Media embedded(Path parent) {
        return embedded(parent, notice -> {});
    }

    /** The same, with notices of streams for which there is no room. */
    static Media embedded(Path parent, Consumer<String> notices) {
        try {
            return new Media(parent, true, notices);
        } catch (IOException | RuntimeException e) {
            throw new BridgeException("cannot start a media driver in " + parent + ": " + reason(e), e);
        }
    }

    /** Connects to a driver that is running. */
    public static Media attached(Path driverPath) {
        String advice = ". Start one, or leave out --aeron-dir for an embedded one.";
        if (!Files.exists(driverPath.resolve("cnc.dat"))) {
            throw new BridgeException("there is no media driver in " + driverPath + advice);
        }
        try {
            return new Media(driverPath, false, notice -> {});
        } catch (IOException | RuntimeException e) {
            throw new BridgeException("cannot use the media driver in " + driverPath + ": " + reason(e) + advice, e);
        }
    }

    public Aeron aeron() {
        return aeron;
    }

    boolean isOpen() {
        return !aeron.isClosed();
    }

    /**
     * Runs {@code work}, which is given the time, and Aeron in turns until told to stop. Nothing can wake this thread
     * when a datagram comes, so it sleeps for a small part of the time for which {@code work} has returned 0.
     */
    public void drive(LongToIntFunction work, BooleanSupplier stop) {
        long busyNanos = System.nanoTime();
        while (!stop.getAsBoolean()) {
            boolean driverBusy = turn();
            if (!isOpen()) {
                throw new BridgeException(
                        "lost the media driver in " + aeron.context().aeronDirectoryName()
                                + (lastError == null ? "" : ": " + reason(lastError))
                                + ". Check that it is running, and start this end again.",
                        lastError);
            }
            long nowNanos = System.nanoTime();
            if (work.applyAsInt(nowNanos) > 0) {
                busyNanos = nowNanos;
            } else if (!driverBusy) {
                rest(nowNanos - busyNanos);
            }
        }
    }

    private static void rest(long quietNanos) {
        if (quietNanos < YIELD_NANOS) {
            Thread.yield();
        } else {
            LockSupport.parkNanos(Math.min(MAX_SLEEP_NANOS, quietNanos / QUIET_PER_SLEEP));
        }
    }

    private boolean turn() {
        try {
            boolean driverBusy = driver != null && driver.runBurst();
            boolean clientBusy = aeron.conductorAgentInvoker().invoke() > 0;
            if (fatal != null) {
                throw fatal;
            }
            return clientBusy || driverBusy;
        } finally {
            // Aeron throws some itself as well, and one that is thrown again would break off the closing.
            fatal = null;
        }
    }

    /** Gives an embedded driver the time to send an end's last words. */
    void linger() {
        long startNanos = System.nanoTime();
        if (driver != null && isOpen()) {
            drive(nowNanos -> 0, () -> System.nanoTime() - startNanos > LINGER_NANOS);
        }
    }

    /** Waits for a channel's socket, and throws if the driver could not bind it. */
    void awaitBound(LongSupplier channelStatus) {
        drive(nowNanos -> 0, () -> channelStatus.getAsLong() != ChannelEndpointStatus.INITIALIZING);
        if (channelStatus.getAsLong() != ChannelEndpointStatus.ACTIVE) {
            turn();
            throw new AeronException(lastError == null ? "the driver cannot bind the port" : reason(lastError));
        }
    }

    /** Aeron reports each datagram that it cannot send or read. What matters shows as a session that ends. */
    void log(Throwable error) {
        lastError = error;
        if (error instanceof Error serious) {
            fatal = serious;
            return;
        }
        LoggerFactory.getLogger(Media.class).debug("Aeron: {}", error.toString());
    }

    static boolean isOutOfRoom(AeronException error) {
        return error instanceof RegistrationException refused && refused.errorCode() == ErrorCode.STORAGE_SPACE;
    }

    /** Returns an error's message, without the severity, class names and source lines that Aeron adds. */
    static String reason(Throwable error) {
        return String.valueOf(error.getMessage())
                .replaceAll("(ERROR|WARN|FATAL|channel error) - |[\\w.]+Exception ?: ", "")
                .replaceFirst("(?s)( \\(at |, errorCodeValue=).*", "");
    }

    @Override
    public void close() {
        CloseHelper.closeAll(this::log, aeron, driver);
    }
}
