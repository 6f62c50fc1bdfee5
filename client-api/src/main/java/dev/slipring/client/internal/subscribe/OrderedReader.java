package dev.slipring.client.internal.subscribe;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Ring;
import org.agrona.collections.IntHashSet;
import org.jspecify.annotations.Nullable;

/**
 * A reader that walks the ring by itself, position by position. Its kinds differ in how they protect what they read.
 */
abstract class OrderedReader extends Reader {
    /**
     * A poll that has read so many entries stops at the tail that it then finds, or it could follow a flood closely.
     */
    private static final int LONG_POLL_ENTRIES = 1024;

    final StepBack stepBack;

    private final @Nullable IntHashSet tags;

    /** The entry that is next, and whether {@link #message} is on it already. */
    public long position;

    boolean loaded;

    /** How far {@link #stepBack} has been told of. */
    long noted;

    OrderedReader(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        super(topic, seat, spec);
        this.stepBack = new StepBack(topic.options, spec.stepBack, System::nanoTime, ring::tailHint);
        this.tags = spec.tags.length == 0 ? null : setOf(spec.tags);
    }

    private static IntHashSet setOf(int[] values) {
        IntHashSet set = new IntHashSet();
        for (int value : values) {
            set.add(value);
        }
        return set;
    }

    /** Moves to a position without reading what lies between, which so counts towards no flood. */
    protected final void jumpTo(long next) {
        position = next;
        noted = next;
    }

    /** Returns what {@link Ring#poll} says of a position. An entry is protected and loaded into the message. */
    abstract int open(long at);

    /** Ends the protection of the entry last opened. */
    abstract void leave();

    /** Deals with having been lapped at {@link #position}. */
    abstract void overrun();

    /** Called after each message, once the position has moved on. */
    abstract void passed();

    /** Called when a poll has opened the entry at {@link #position}. */
    void reached() {}

    /** Called when a poll, or the look of a thread that waits, has found nothing more. */
    void caughtUp() {}

    /** Called before each message is given to the handler. */
    void delivering() {}

    /** Delivers what a faster loop can, if the kind has one, from entries below {@code stop}. Returns how many. */
    int readRow(MessageHandler handler, int limit, long stop) {
        return 0;
    }

    /** Called at the end of each poll, however it ends. */
    protected abstract void polled();

    @Override
    protected int read(MessageHandler handler, int limit) {
        long stop = stepBack.isStepping() ? stepBack.await(position, entriesFor(limit)) : StepBack.NO_STOP;
        return readOn(handler, limit, stop);
    }

    /** Guesses, from the last entry, how many entries so many messages are. */
    private int entriesFor(int messages) {
        return 1 + (messages - 1) / Math.max(1, message.batchSize());
    }

    /** Does the rest of a poll. */
    final int readOn(MessageHandler handler, int limit, long stop) {
        int count;
        try {
            count = deliver(handler, limit, Math.min(end, stop));
        } finally {
            polled();
        }
        noteRead(count < limit);
        return count;
    }

    /** Notes what has been read since the last call, and whether that was all that there was. */
    final void noteRead(boolean all) {
        if (all) {
            caughtUp();
        }
        if (position != noted) {
            stepBack.read(position - noted, message.entryLength(), all);
            noted = position;
        } else if (all) {
            stepBack.foundNothing();
        }
    }

    /** A wait set does not poll a reader that has nothing, so this is how it learns of a pause. */
    @Override
    final void foundNoWork() {
        noteRead(true);
    }

    @Override
    final void goingToSleep() {
        stepBack.quiet();
    }

    /** Reads a lap at most, and is overrun once at most, so that a poll ends however fast entries come. */
    private int deliver(MessageHandler handler, int limit, long bound) {
        int count = 0;
        long stop = Math.min(bound, position + ring.cells());
        long longPoll = position + LONG_POLL_ENTRIES;
        boolean wasOverrun = false;
        while (count < limit && isOpen()) {
            if (position >= longPoll) {
                longPoll = Long.MAX_VALUE;
                stop = Math.min(stop, ring.tail());
            }
            count += readRow(handler, limit - count, Math.min(stop, longPoll));
            if (count == limit || !isOpen()) {
                break;
            }
            if (!loaded) {
                int state = position < stop ? open(position) : Ring.EMPTY;
                if (state == Ring.EMPTY || (state == Ring.OVERRUN && wasOverrun)) {
                    break;
                } else if (state == Ring.HOLE) {
                    position++;
                    continue;
                } else if (state == Ring.OVERRUN) {
                    wasOverrun = true;
                    overrun();
                    stop = count == 0 ? Math.min(end, position + ring.cells()) : stop;
                    continue;
                }
                loaded = true;
                reached();
            }
            if (isWanted(message.tag())) {
                delivering();
                handler.onMessage(message);
                count++;
            }
            if (!message.advance()) {
                loaded = false;
                position++;
                leave();
            }
            passed();
        }
        return count;
    }

    final boolean isWanted(int tag) {
        return tags == null || tags.contains(tag);
    }

    /** Moves from the earliest position to where only the last {@code count} wanted messages are ahead. */
    final void seekLast(long count) {
        long earliest = position;
        long missing = count;
        for (position = Math.max(earliest, Math.min(end, ring.settleAll()));
                missing > 0 && position > earliest;
                position--) {
            int state = open(position - 1);
            if (state == Ring.OVERRUN) {
                return;
            }
            if (state == Ring.ENTRY) {
                missing -= countWanted();
                leave();
            }
        }
        if (missing < 0 && open(position) == Ring.ENTRY) {
            // The batch here has more wanted messages than were missing.
            loaded = true;
            do {
                missing += isWanted(message.tag()) ? 1 : 0;
            } while (message.advance() && missing < 0);
        }
    }

    private int countWanted() {
        int count = 0;
        do {
            count += isWanted(message.tag()) ? 1 : 0;
        } while (message.advance());
        return count;
    }

    @Override
    public boolean hasWork() {
        return loaded || (position < end && ring.peek(position) != Ring.EMPTY);
    }

    @Override
    protected boolean isFinished() {
        return position >= end;
    }

    @Override
    public long position() {
        return position;
    }
}
