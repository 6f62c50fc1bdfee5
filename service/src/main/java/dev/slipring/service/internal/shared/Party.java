package dev.slipring.service.internal.shared;

import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.os.Proc;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The two sides of a call. Each caller and server draws the next number of its side, and proves that it is alive by a
 * lock on that number's byte of the topic's lock file. Numbers are not reused until the count wraps, so a successor is
 * never mistaken for one that died.
 */
public enum Party {
    CALLER(ServiceHeader.CALLERS, 30),
    SERVER(ServiceHeader.SERVERS, Take.SERVER_BITS);

    /**
     * A caller's or server's number and proof of life. The signature names its process, and only ever prevents a
     * verdict of death: a process loses its locks for a moment when any code in it opens and closes the lock file.
     */
    public record Identity(int number, Liveness.Hold hold, long signature) {}

    private final int counter;

    /** How many numbers there are, and also the first of their bytes. */
    private final int numbers;

    Party(int counter, int bits) {
        this.counter = counter;
        this.numbers = 1 << bits;
    }

    /** Locks before it counts, so a number that has been counted and is not locked is finished with. Lock-free. */
    Identity join(AtomicBuffer topic, Liveness liveness) {
        while (true) {
            long count = count(topic);
            int number = number(count);
            Liveness.Hold hold = liveness.tryHold(lockByte(number));
            // Also without the lock, to go round a rival that has it and is paused.
            boolean counted = topic.compareAndSetLong(counter, count, count + 1);
            if (hold != null) {
                if (counted) {
                    return new Identity(number, hold, Proc.signature(lockByte(number)));
                }
                hold.release();
            }
        }
    }

    long count(AtomicBuffer topic) {
        return topic.getLongVolatile(counter);
    }

    /** Returns the number that was drawn when the count stood here. */
    public int number(long count) {
        return (int) count & (numbers - 1);
    }

    public int lockByte(int number) {
        return numbers | number(number);
    }
}
