package dev.slipring.client.internal.subscribe;

import dev.slipring.client.GapHandler;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.MissingValueHandler;
import dev.slipring.client.SubscriptionOptions.Kind;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The values behind {@code SubscriptionOptions}, kept out of the public API. Not changed once that has returned. */
public final class SubscriptionSpec implements Cloneable {
    public enum Start {
        EARLIEST,
        LATEST,
        POSITION,
        LAST
    }

    /** No count of deliveries is above this. */
    public static final int UNLIMITED = Integer.MAX_VALUE;

    public static final Duration LONGEST_BACKOFF = Duration.ofDays(1);

    private static final long DEFAULT_BACKOFF_MILLIS = 5000;

    public final Kind kind;
    public final String name;
    public Start start;
    public long startValue;
    public long end = Long.MAX_VALUE;
    public int[] tags = {};
    public boolean manualAcknowledge;
    public boolean stepBack = true;
    public boolean writeBack = true;
    public @Nullable GapHandler gapHandler;
    public boolean resumeAtNewest;
    public long maxBackoffMillis = DEFAULT_BACKOFF_MILLIS;
    public int dropAfter = UNLIMITED;
    public int maxDeliveries = UNLIMITED;
    public @Nullable MessageHandler deadLetterHandler;
    public @Nullable MissingValueHandler missingHandler;

    /** Makes a lossless subscription start with a snapshot, and a lossy one conflate. */
    public boolean lastValues;

    public SubscriptionSpec(Kind kind, String name, Start start) {
        this.kind = kind;
        this.name = name;
        this.start = start;
    }

    public SubscriptionSpec copy() {
        try {
            return (SubscriptionSpec) super.clone();
        } catch (CloneNotSupportedException e) {
            throw new AssertionError(e);
        }
    }

    @Override
    public String toString() {
        boolean startHasValue = start == Start.POSITION || start == Start.LAST;
        return "kind=" + kind
                + when(!name.isEmpty(), "name=" + name)
                + when(!lastValues, "start=" + start + (startHasValue ? " " + startValue : ""))
                + when(lastValues, kind == Kind.LOSSY ? "conflating" : "fromSnapshot")
                + when(end != Long.MAX_VALUE, "until=" + end)
                + when(tags.length > 0, "tags=" + Arrays.toString(tags))
                + when(manualAcknowledge, "manualAcknowledge")
                + when(!stepBack, "stepBack=false")
                + when(!writeBack, "writeBack=false")
                + when(gapHandler != null, "onGap")
                + when(resumeAtNewest, "resumeAtNewest")
                + when(missingHandler != null, "onMissingValue")
                + when(maxBackoffMillis != DEFAULT_BACKOFF_MILLIS, "maxBackoff=" + Duration.ofMillis(maxBackoffMillis))
                + when(deadLetterHandler != null, "deadLetter=" + maxDeliveries)
                + when(dropAfter != UNLIMITED, "dropAfter=" + dropAfter);
    }

    private static String when(boolean set, String option) {
        return set ? ", " + option : "";
    }
}
