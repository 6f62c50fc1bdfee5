package dev.slipring.client.internal.lastvalue;

import java.util.Arrays;
import org.agrona.BitUtil;

/**
 * Remembers in fixed space where tags were last seen in the ring, so that look-ups share the work of reading it. A tag
 * hashes to a set of a few places, and displaces the one that was seen longest ago.
 */
final class RecentTags {
    private static final int WAYS = 8;
    private static final int MAX_PLACES = 1 << 17;

    private final int[] tags;
    private final long[] positions;
    private final int setMask;

    RecentTags(int expected) {
        int places = BitUtil.findNextPositivePowerOfTwo(Math.max(2 * WAYS, Math.min(MAX_PLACES, 2 * expected)));
        this.tags = new int[places];
        this.positions = new long[places];
        this.setMask = places / WAYS - 1;
        Arrays.fill(positions, Value.NO_POSITION);
    }

    /** Positions must not go down from one call to the next. */
    void saw(int tag, long position) {
        int place = place(tag);
        tags[place] = tag;
        positions[place] = position;
    }

    /** Returns a position above which the tag has not been seen. It is exact unless the tag has no place. */
    long lastPossible(int tag) {
        return positions[place(tag)];
    }

    private int place(int tag) {
        int first = LastValueTable.hash(tag, setMask) * WAYS;
        int oldest = first;
        for (int place = first; place < first + WAYS; place++) {
            if (tags[place] == tag) {
                return place;
            }
            if (positions[place] < positions[oldest]) {
                oldest = place;
            }
        }
        return oldest;
    }
}
