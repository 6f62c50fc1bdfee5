package dev.slipring.recording.internal.read;

import dev.slipring.recording.Gap;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Place;

/** Makes the reports of what a recording lacks. */
public final class Gaps {
    private record Report(Gap.Cause cause, long topicId, long from, long to, String description) implements Gap {
        @Override
        public String toString() {
            return description;
        }
    }

    private Gaps() {}

    static Gap of(Gap.Cause cause, long topicId, long from, long to, String description) {
        return new Report(cause, topicId, from, to, description);
    }

    public static Gap unrecorded(long topicId, long from, long to) {
        return of(Gap.Cause.UNRECORDED, topicId, from, to, positions(from, to) + " passed unrecorded");
    }

    public static Gap expired(long topicId, Place from, Place to) {
        if (from.epoch() == to.epoch()) {
            String what = positions(from.position(), to.position());
            return of(Gap.Cause.EXPIRED, topicId, from.position(), to.position(), "retention has deleted " + what);
        }
        return from.epoch() == 0
                ? of(
                        Gap.Cause.EXPIRED,
                        topicId,
                        0,
                        to.position(),
                        "retention has deleted all before position " + to.position())
                : of(
                        Gap.Cause.EXPIRED,
                        topicId,
                        from.position(),
                        Long.MAX_VALUE,
                        "retention has deleted all from position " + from.position() + " up to position "
                                + to.position() + " of a later topic");
    }

    /** For a topic that ended at a position, and the first block of the next. */
    public static Gap restarted(long topicId, long end, Header next) {
        return of(
                Gap.Cause.RESTARTED,
                topicId,
                end,
                end,
                topicId == next.topicId
                        ? "the topic was replaced by a copy, and went from position " + end + " to " + next.first
                                + ": messages may be repeated or missing"
                        : "the topic was made anew at position " + end + ", and positions start again");
    }

    static String positions(long from, long to) {
        return to - from == 1 ? "position " + from : "positions " + from + " to " + (to - 1);
    }
}
