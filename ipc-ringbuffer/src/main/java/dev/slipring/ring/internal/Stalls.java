package dev.slipring.ring.internal;

import static dev.slipring.ring.internal.ClaimWord.ASKED;
import static dev.slipring.ring.internal.ClaimWord.CLAIMED;
import static dev.slipring.ring.internal.ClaimWord.IDLE;
import static dev.slipring.ring.internal.ClaimWord.KEPT;
import static dev.slipring.ring.internal.ClaimWord.REVOKED;

/**
 * Finds the positions whose writers have not finished, and goes round them. Thread-safe and wait-free. No message comes
 * this way while every writer keeps running.
 *
 * <p>A writer names its position before it takes it. So whoever has seen tail beyond a position, and then finds no
 * claim word that names it, knows that its stamp will not change again. A word can also name a position that its writer
 * is about to lose to another; disputing that one is harmless, since the stamp tells whose entry it is.
 */
final class Stalls {
    private static final int SPINS_PER_CLOCK_READ = 32;

    private final Ring ring;
    private final Lanes lanes;
    private final long patienceNanos;

    Stalls(Ring ring, Lanes lanes, long patienceNanos) {
        this.ring = ring;
        this.lanes = lanes;
        this.patienceNanos = patienceNanos;
    }

    /** Judges a ready stamp that lies below {@code disputed}. Unless {@code deciding}, it stores nothing. */
    int judgeReady(long position, long stamp, boolean deciding) {
        int lane = Stamp.lane(stamp);
        if (lane == Stamp.NO_LANE) {
            return Ring.ENTRY;
        }
        if (lane > lanes.count()) {
            throw ring.impossibleStamp(position);
        }
        long word = deciding ? decide(lane, position) : lanes.claim(lane);
        if (word == ClaimWord.of(ASKED, position)) {
            return Ring.FILLING;
        }
        // A revoked writer voids the stamp before it clears its word, so one of the two shows.
        return word != ClaimWord.of(REVOKED, position) && ring.stamp(position) == stamp ? Ring.ENTRY : hole(position);
    }

    /** Judges a position below tail whose stamp was of an earlier lap. It stores nothing. */
    int peekTaken(long position) {
        // Below write, only a writer that has lost the position can name it, and settleAll would not end that claim.
        return position >= ring.writeHint() && isNamed(position) ? Ring.FILLING : judgeAbandoned(position, false);
    }

    /** As {@link #peekTaken}, but a claim that outlasts the patience is disputed. */
    int settleTaken(long position) {
        if (!isStampedSoon(position) && isNamed(position) && !isStampedWithinPatience(position)) {
            dispute(position);
        }
        return judgeAbandoned(position, true);
    }

    /** Judges a position that has its stamp by now if it is ever to hold an entry. */
    private int judgeAbandoned(long position, boolean deciding) {
        long stamp = ring.stamp(position);
        if (!Stamp.matches(stamp, ring.readyStamp(position))) {
            return hole(position);
        }
        return position >= ring.disputed() ? Ring.ENTRY : judgeReady(position, stamp, deciding);
    }

    /** Behind head, a cell without the entry proves nothing. */
    private int hole(long position) {
        // A tail that is damaged must not send a reader through holes without end.
        return ring.headWithinALapOf(ring.tailHint()) > position ? Ring.OVERRUN : Ring.HOLE;
    }

    private boolean isNamed(long position) {
        for (int lane = lanes.next(0); lane != Lanes.END; lane = lanes.next(lane)) {
            // [claim] comes after the load of tail; pairs with SharedWriter.claim.
            long word = lanes.claim(lane);
            if (word == ClaimWord.of(CLAIMED, position) || word == ClaimWord.of(ASKED, position)) {
                return true;
            }
        }
        return false;
    }

    private boolean isStamped(long position) {
        return Stamp.lapsAhead(ring.stamp(position), ring.lap(position)) >= 0;
    }

    /** Nearly every claim ends this soon, and a look at the claim words would only slow its writer down. */
    private boolean isStampedSoon(long position) {
        for (int spin = 0; spin < SPINS_PER_CLOCK_READ && patienceNanos > 0; spin++) {
            Thread.onSpinWait();
            if (isStamped(position)) {
                return true;
            }
        }
        return false;
    }

    private boolean isStampedWithinPatience(long position) {
        long deadline = System.nanoTime() + patienceNanos;
        while (System.nanoTime() - deadline < 0) {
            if (isStampedSoon(position)) {
                return true;
            }
        }
        return false;
    }

    private void dispute(long position) {
        // [dispute] comes before the load of the stamp in decide. A reader that saw the stamp and then no dispute has
        // delivered the entry, and decide will see the stamp too.
        ring.raiseCursor(RingLayout.DISPUTED, position + 1);
        long claimed = ClaimWord.of(CLAIMED, position);
        for (int lane = lanes.next(0); lane != Lanes.END; lane = lanes.next(lane)) {
            if (lanes.claim(lane) == claimed) {
                lanes.compareAndSetClaim(lane, claimed, ClaimWord.of(ASKED, position));
            }
            decide(lane, position);
        }
    }

    /** Decides a lane's claim on a position if that has been asked for, and returns the claim word. */
    private long decide(int lane, long position) {
        long word = lanes.claim(lane);
        if (word != ClaimWord.of(ASKED, position)) {
            return word;
        }
        long stamp = ring.stamp(position);
        long lap = ring.lap(position);
        // A later lap has the cell only if the position was final, and this claim was not revoked then.
        boolean kept = stamp == Stamp.ready(lap, lane) || Stamp.lapsAhead(stamp, lap) > 0;
        if (lanes.compareAndSetClaim(lane, word, ClaimWord.of(kept ? KEPT : REVOKED, position)) && !kept) {
            ring.buffer.getAndAddLong(ring.cursorsOffset + RingLayout.REVOCATIONS, 1);
        }
        return lanes.claim(lane);
    }

    /** Returns the first position in a range below tail that is not final, or the range's end. It stores nothing. */
    long firstOpen(long from, long to) {
        long first = to;
        for (int lane = lanes.next(0); lane != Lanes.END; lane = lanes.next(lane)) {
            long word = lanes.claim(lane);
            long position = ClaimWord.position(word);
            if (position >= from && position < first && isOpen(lane, word)) {
                first = position;
            }
        }
        return first;
    }

    private boolean isOpen(int lane, long word) {
        if (ClaimWord.state(word) != CLAIMED) {
            return ClaimWord.state(word) == ASKED;
        }
        // Whoever asks after the stamp was seen here will see it too.
        long position = ClaimWord.position(word);
        return !isStamped(position) || lanes.claim(lane) == ClaimWord.of(ASKED, position);
    }

    /** Makes every position in a range below tail final. */
    void settleAll(long from, long to) {
        for (int lane = lanes.next(0); lane != Lanes.END; lane = lanes.next(lane)) {
            long word = lanes.claim(lane);
            long position = ClaimWord.position(word);
            if (position >= from && position < to && isOpen(lane, word)) {
                if (!isStampedWithinPatience(position) && !isStamped(position)) {
                    dispute(position);
                }
                decide(lane, position);
            }
        }
    }

    /** Returns the first position from this one on that a revoked claim names, or {@code to} if that is less. */
    long firstRevoked(long from, long to) {
        long first = to;
        for (int lane = lanes.next(0); lane != Lanes.END; lane = lanes.next(lane)) {
            long word = lanes.claim(lane);
            if (ClaimWord.state(word) == REVOKED && ClaimWord.position(word) >= from) {
                first = Math.min(first, ClaimWord.position(word));
            }
        }
        return first;
    }

    /** Returns the first position in a range whose cell a revoked writer may still store to, or the range's end. */
    long firstQuarantined(long from, long to) {
        long first = to;
        for (int lane = lanes.next(0); lane != Lanes.END; lane = lanes.next(lane)) {
            long word = lanes.claim(lane);
            if (ClaimWord.state(word) == REVOKED) {
                first = Math.min(first, from + ((ClaimWord.position(word) - from) & (ring.cells() - 1)));
            }
        }
        return first;
    }

    /** Does what a lane's writer would have, which will never store again. Any number of cleaners may run this. */
    void cleanUp(int lane) {
        for (long word = lanes.claim(lane); word != IDLE; word = lanes.claim(lane)) {
            if (ClaimWord.state(word) == REVOKED) {
                long position = ClaimWord.position(word);
                long lap = ring.lap(position);
                ring.buffer.compareAndSetLong(ring.cellOffset(position), Stamp.ready(lap, lane), Stamp.hole(lap));
            }
            lanes.compareAndSetClaim(lane, word, IDLE);
        }
    }
}
