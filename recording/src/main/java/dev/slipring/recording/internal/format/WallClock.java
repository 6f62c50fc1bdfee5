package dev.slipring.recording.internal.format;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Nanoseconds since 1970, without allocating. It follows the system's clock within a second. For one thread. */
public final class WallClock implements LongSupplier {
    private static final long RESAMPLE_NANOS = 1_000_000_000;

    private long sampledAt = System.nanoTime() - RESAMPLE_NANOS;
    private long sample;

    /** Returns a time as a recording has it, or the nearest that it can have. */
    public static long toNanos(Instant time) {
        return Math.max(0, TimeUnit.NANOSECONDS.convert(Duration.between(Instant.EPOCH, time)));
    }

    @Override
    public long getAsLong() {
        long elapsed = System.nanoTime() - sampledAt;
        if (elapsed < RESAMPLE_NANOS) {
            return sample + elapsed;
        }
        // The system's clock last, so that a pause between the two makes times late rather than early.
        sampledAt = System.nanoTime();
        Instant now = Instant.now();
        sample = Math.max(1, TimeUnit.SECONDS.toNanos(now.getEpochSecond()) + now.getNano());
        return sample;
    }
}
