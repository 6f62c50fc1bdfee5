package dev.slipring.recording;

import dev.slipring.recording.internal.record.Settings;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** How much a recorder keeps, and whether publishers wait for it. Immutable: each setter returns a changed copy. */
public final class RecorderOptions {
    private static final long MIN_BYTES = 1 << 20;
    private static final RecorderOptions DEFAULTS =
            new RecorderOptions(new Settings(Long.MAX_VALUE, Long.MAX_VALUE, false, ""));

    private final Settings settings;

    private RecorderOptions(Settings settings) {
        this.settings = settings;
    }

    /** Returns the defaults: lossless, private to the user, and keeping everything. */
    public static RecorderOptions defaults() {
        return DEFAULTS;
    }

    /**
     * Deletes the oldest segments while the recording is larger than this, which is at least 1 MiB. A segment is an
     * eighth of it, and at most 128 MiB.
     */
    public RecorderOptions keepBytes(long bytes) {
        if (bytes < MIN_BYTES) {
            throw new IllegalArgumentException("the size to keep must be at least 1 MiB, not " + bytes + " bytes");
        }
        return new RecorderOptions(new Settings(bytes, settings.keepNanos(), settings.lossy(), settings.group()));
    }

    /**
     * Deletes a segment once all its messages are older than this, which is at least a second. A segment spans at most
     * an eighth of it.
     */
    public RecorderOptions keepAge(Duration age) {
        if (age.compareTo(Duration.ofSeconds(1)) < 0) {
            throw new IllegalArgumentException(
                    "the age to keep must be at least 1 s, not " + TimeUnit.MILLISECONDS.convert(age) + " ms");
        }
        long nanos = TimeUnit.NANOSECONDS.convert(age);
        return new RecorderOptions(new Settings(settings.keepBytes(), nanos, settings.lossy(), settings.group()));
    }

    /** Never holds publishers back, and records a gap where it was overrun. Nobody can wait for it to sync. */
    public RecorderOptions lossy() {
        return new RecorderOptions(new Settings(settings.keepBytes(), settings.keepNanos(), true, settings.group()));
    }

    /**
     * Lets a Unix group, given by name or number, read the files that are made from now on and keep named replays. A
     * directory that exists keeps its permissions.
     */
    public RecorderOptions sharedWith(String group) {
        if (group.isEmpty()) {
            throw new IllegalArgumentException("the name of a Unix group cannot be empty");
        }
        return new RecorderOptions(new Settings(settings.keepBytes(), settings.keepNanos(), settings.lossy(), group));
    }

    Settings settings() {
        return settings;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof RecorderOptions options && settings.equals(options.settings);
    }

    @Override
    public int hashCode() {
        return settings.hashCode();
    }
}
