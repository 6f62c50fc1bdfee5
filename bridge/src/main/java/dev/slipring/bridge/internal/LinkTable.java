package dev.slipring.bridge.internal;

import java.util.concurrent.ThreadLocalRandom;
import org.agrona.concurrent.AtomicBuffer;
import org.jspecify.annotations.Nullable;

/**
 * How far the links into and out of a topic have got. It lies in the topic's header, so it outlasts a killed end, and
 * is deleted, copied and restored together with the messages that it speaks of. Any number of processes share it.
 *
 * <pre>
 * slot:      0 key, which is odd      8 first      16 next
 * position:  version &lt;&lt; 56 | position
 * </pre>
 *
 * A new link takes a free slot, or else any: a forgotten link costs repeats, never a loss. The taker makes the key
 * even, replaces both positions with new versions, and then sets its key. Every store is a CAS, so whoever was robbed
 * of a slot while paused stores nothing more to it, and one who dies half way leaves it free.
 */
final class LinkTable {
    static final int SLOTS = 42;

    private static final int FIRST = 8;
    private static final int NEXT = 16;
    private static final int SLOT_BYTES = 24;
    private static final int END = SLOTS * SLOT_BYTES;
    private static final int NO_SLOT = -1;
    private static final long POSITION = (1L << 56) - 1;

    private final AtomicBuffer slots;

    LinkTable(AtomicBuffer slots) {
        this.slots = slots;
    }

    /** Returns a link whose key has the same bits under the mask. */
    @Nullable
    Progress find(long key, long mask) {
        for (int slot = 0; slot < END; slot += SLOT_BYTES) {
            long found = slots.getLongVolatile(slot);
            if (!isFree(found) && ((found ^ key) & mask) == 0) {
                Progress progress = new Progress(found, slots.getLongVolatile(slot + FIRST) & POSITION);
                if (progress.adopt(slot)) {
                    return progress;
                }
            }
        }
        return null;
    }

    /** Records a link that begins at a position, in place of another if one is given. */
    Progress add(long key, long first, @Nullable Progress replaced) {
        Progress progress = new Progress(key, first);
        progress.take(replaced != null && replaced.hasSlot() ? replaced.slot : choose(), first);
        return progress;
    }

    private static boolean isFree(long key) {
        return (key & 1) == 0;
    }

    private int choose() {
        for (int slot = 0; slot < END; slot += SLOT_BYTES) {
            if (isFree(slots.getLongVolatile(slot))) {
                return slot;
            }
        }
        return ThreadLocalRandom.current().nextInt(SLOTS) * SLOT_BYTES;
    }

    /** One thread's hold on a link's slot. If the slot is taken from it, it takes another. */
    final class Progress {
        final long key;
        final long first;
        private int slot = NO_SLOT;

        /** The slot's word for {@link #next()}, as last seen. */
        private long word;

        private Progress(long key, long first) {
            this.key = key;
            this.first = first;
        }

        /** Returns the highest position that any process has recorded. */
        long next() {
            raise(word & POSITION);
            adopt(slot);
            return word & POSITION;
        }

        /** Records a position, unless a higher one is there. One beyond 56 bits, which no topic reaches, is cut off. */
        void raise(long position) {
            long wanted = Math.min(position, POSITION);
            while (true) {
                long seen = word & POSITION;
                if (hasSlot()) {
                    long raised = (word & ~POSITION) | wanted;
                    if (wanted <= seen || slots.compareAndSetLong(slot + NEXT, word, raised)) {
                        word = wanted <= seen ? word : raised;
                        return;
                    }
                }
                if (!adoptAny()) {
                    take(choose(), Math.max(seen, wanted));
                    return;
                }
            }
        }

        private boolean hasSlot() {
            return slot != NO_SLOT && slots.getLongVolatile(slot) == key;
        }

        private boolean adoptAny() {
            for (int other = 0; other < END; other += SLOT_BYTES) {
                if (adopt(other)) {
                    return true;
                }
            }
            return false;
        }

        private boolean adopt(int candidate) {
            if (candidate == NO_SLOT || slots.getLongVolatile(candidate) != key) {
                return false;
            }
            long next = slots.getLongVolatile(candidate + NEXT);
            if ((slots.getLongVolatile(candidate + FIRST) & POSITION) != Math.min(first, POSITION)
                    || slots.getLongVolatile(candidate) != key) {
                return false;
            }
            slot = candidate;
            word = next;
            return true;
        }

        /** Tries once. If a rival wins the slot, the next {@link #raise} tries again. */
        private void take(int candidate, long next) {
            long nonce = ThreadLocalRandom.current().nextLong() << 1;
            slot = NO_SLOT;
            word = Math.min(next, POSITION);
            if (slots.compareAndSetLong(candidate, slots.getLongVolatile(candidate), nonce)
                    && replace(candidate, nonce, FIRST, first)
                    && replace(candidate, nonce, NEXT, next)
                    && slots.compareAndSetLong(candidate, nonce, key)) {
                adopt(candidate);
            }
        }

        private boolean replace(int candidate, long nonce, int field, long position) {
            while (true) {
                // Loaded before the key is checked, so that a later taker's new version fails our CAS.
                long old = slots.getLongVolatile(candidate + field);
                if (slots.getLongVolatile(candidate) != nonce) {
                    return false;
                }
                long version = (old | POSITION) + 1;
                if (slots.compareAndSetLong(candidate + field, old, version | Math.min(position, POSITION))) {
                    return true;
                }
            }
        }
    }
}
