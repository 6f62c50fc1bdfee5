package dev.slipring.client;

import java.util.OptionalInt;

/** Learns which values a snapshot or a conflating subscription lacks. It is called from {@link Subscription#poll}. */
@FunctionalInterface
public interface MissingValueHandler {
    /**
     * Reports that a current value cannot be given. Whatever was delivered for the tag before may be out of date, until
     * its next message.
     *
     * @param why any status but {@code CURRENT} and {@code ABSENT}
     * @param tag the tag; empty if the report is of tags that the subscription has never seen
     */
    void onMissing(LastValues.Status why, OptionalInt tag);
}
