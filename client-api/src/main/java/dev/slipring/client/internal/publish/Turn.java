package dev.slipring.client.internal.publish;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Ring;
import java.util.concurrent.TimeUnit;
import org.agrona.concurrent.AtomicBuffer;

/**
 * Lets the publisher that has waited longest go first. Otherwise one that needs many pages would lose each freed page
 * to those that need few. Thread-safe.
 *
 * <pre>
 *  63                          32 31                          0
 * +------------------------------+-----------------------------+
 * |     when it began to wait    |     when it last tried      |     in milliseconds; 0 if nobody is waiting
 * +------------------------------+-----------------------------+
 * </pre>
 *
 * The others give way only while a lossless reader is still freeing room, and only to a waiter that has tried lately,
 * so one that is dead or paused holds nobody up for long. The word protects no memory: any value is safe, and a clock
 * that differs between processes costs only fairness.
 */
final class Turn {
    /** The time since which a call has been waiting, if it has not. */
    static final int NOT_WAITING = 0;

    /** Several of the longest pauses between two tries. */
    private static final int MAX_SILENCE_MILLIS = 100;

    private final AtomicBuffer buffer;
    private final Ring ring;

    Turn(SharedTopic topic) {
        this.buffer = topic.buffer;
        this.ring = topic.ring;
    }

    static int millis(long nanos) {
        return (int) TimeUnit.NANOSECONDS.toMillis(nanos) | 1;
    }

    /** Returns whether a call must give way to one that has waited longer. */
    boolean isAnothers(int since) {
        long word = word();
        return word != 0 && isBefore(word, since) && isAlive(word) && isRoomComing();
    }

    /** Asks the others to give way, unless one of them has waited longer. */
    void ask(int since) {
        long word = word();
        if (word == 0 || !isBefore(word, since) || !isAlive(word)) {
            long asked = (long) since << Integer.SIZE | Integer.toUnsignedLong(millis(System.nanoTime()));
            buffer.compareAndSetLong(TopicLayout.TURN, word, asked);
        }
    }

    void giveUp(int since) {
        long word = word();
        if (word != 0 && since(word) == since) {
            buffer.compareAndSetLong(TopicLayout.TURN, word, 0);
        }
    }

    /** Returns whether there are unread entries, whose room will be freed. */
    boolean isRoomComing() {
        return ring.gates().lowest() < ring.tail();
    }

    private static boolean isBefore(long word, int since) {
        return since == NOT_WAITING || since(word) - since < 0;
    }

    /** Clears the word of a waiter that has fallen silent. */
    private boolean isAlive(long word) {
        int silence = millis(System.nanoTime()) - (int) word;
        if (silence >= 0 && silence <= MAX_SILENCE_MILLIS) {
            return true;
        }
        buffer.compareAndSetLong(TopicLayout.TURN, word, 0);
        return false;
    }

    private static int since(long word) {
        return (int) (word >>> Integer.SIZE);
    }

    private long word() {
        return buffer.getLongVolatile(TopicLayout.TURN);
    }
}
