package dev.slipring.recording.internal.read;

import dev.slipring.recording.Gap;
import dev.slipring.recording.internal.format.Place;

/**
 * A stretch of a recording that cannot be read.
 *
 * @param problem names the file and the offset
 * @param from where it begins, or {@link Place#NOWHERE} if that is not known
 * @param to where it ends, likewise
 */
public record Damage(String problem, long topicId, Place from, Place to) {
    public Gap toGap() {
        boolean bounded = from.epoch() == to.epoch() && from.epoch() != 0;
        String lost;
        if (bounded) {
            lost = from.isBefore(to)
                    ? Gaps.positions(from.position(), to.position()) + " cannot be read"
                    : "no message is lost there, at position " + from.position();
        } else if (from.epoch() == 0) {
            lost = to.epoch() == 0
                    ? "no position can be read"
                    : "positions before " + to.position() + " cannot be read";
        } else {
            lost = "positions from " + from.position() + " on cannot be read"
                    + (to.epoch() == 0 ? "" : ", up to position " + to.position() + " of a later topic");
        }
        return Gaps.of(
                Gap.Cause.DAMAGED,
                topicId,
                from.position(),
                to.epoch() != 0 && (bounded || from.epoch() == 0)
                        ? Math.max(from.position(), to.position())
                        : Long.MAX_VALUE,
                problem + ": " + lost);
    }
}
