package dev.slipring.client.internal.subscribe;

import dev.slipring.client.GapHandler;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.MissingValueHandler;
import dev.slipring.client.SubscriptionOptions.Kind;
import java.time.Duration;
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

    public final Kind kind;
    public final String name;
    public Start start;
    public long startValue;
    public long end = Long.MAX_VALUE;
    public int[] tags = {};
    public boolean manualAcknowledge;
    public boolean stepBack = true;
    public @Nullable GapHandler gapHandler;
    public boolean resumeAtNewest;
    public long maxBackoffMillis = 5000;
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
}
