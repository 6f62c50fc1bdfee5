package dev.slipring.recording;

/**
 * A break between two messages of a recording. Its {@code toString()} says for people what is missing and why, with the
 * file and the offset of any damage. Immutable.
 */
public interface Gap {
    /** Why there is a break. Later releases may add causes. */
    enum Cause {
        /** The positions left the topic while no lossless recorder was subscribed. */
        UNRECORDED,
        /** Retention deleted the positions before they were read. */
        EXPIRED,
        /** A segment is missing, cut short, or fails a checksum. */
        DAMAGED,
        /**
         * The topic was made anew, as after a reboot, or replaced by a copy. What the old one had beyond this point is
         * not known, so the range is empty. Positions start again after it.
         */
        RESTARTED
    }

    /** Returns why there is a break. */
    Cause cause();

    /** Returns the id of the topic whose positions these are. */
    long topicId();

    /** Returns the first position that is missing, or 0 if that is not known. */
    long from();

    /** Returns the position after the last that is missing, or {@link Long#MAX_VALUE} if that is not known. */
    long to();
}
