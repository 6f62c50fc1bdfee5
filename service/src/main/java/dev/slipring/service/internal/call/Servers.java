package dev.slipring.service.internal.call;

import dev.slipring.client.SlipringException;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.util.Arrays;

/**
 * What a caller knows of who is alive. "Alive" is remembered for a millisecond, which at worst puts off a verdict;
 * "dead" always comes fresh from the kernel. Thread-safe.
 */
final class Servers {
    private static final long TRUST_NANOS = 1_000_000;
    private static final int REMEMBERED = 16;

    private final ServiceTopic service;
    private final int[] numbers = new int[REMEMBERED];
    private final long[] trustedUntilNanos = new long[REMEMBERED];
    private volatile boolean anySeen;
    private volatile long anyTrustedUntilNanos;

    Servers(ServiceTopic service) {
        this.service = service;
        Arrays.fill(numbers, -1);
    }

    /** Returns whether a new call is worth sending. Once a server has been seen, this is one load. */
    boolean mayHaveAny() {
        return anySeen || lookForAny(System.nanoTime());
    }

    /** Returns whether there is a server that could take a call. A service that has been deleted has none. */
    boolean hasAny(long nowNanos) {
        try {
            return (anySeen && nowNanos - anyTrustedUntilNanos < 0) || lookForAny(nowNanos);
        } catch (SlipringException e) {
            if (e.reason() == SlipringException.Reason.TOPIC_GONE) {
                return false;
            }
            throw e;
        }
    }

    private boolean lookForAny(long nowNanos) {
        boolean any = service.hasServer();
        anyTrustedUntilNanos = nowNanos + TRUST_NANOS;
        anySeen = any;
        return any;
    }

    synchronized boolean isAlive(int server, long signature, long nowNanos) {
        int index = server % REMEMBERED;
        if (numbers[index] == server && nowNanos - trustedUntilNanos[index] < 0) {
            return true;
        }
        if (!service.isServerAlive(server, signature)) {
            anySeen = false;
            return false;
        }
        numbers[index] = server;
        trustedUntilNanos[index] = nowNanos + TRUST_NANOS;
        return true;
    }
}
