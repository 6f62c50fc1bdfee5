package dev.slipring.client.internal.publish;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Reports;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Paces the tries of a blocking call that has found no room, and keeps its {@link Turn}. */
final class RoomWait {
    /** A wait shorter than this is the ordinary give and take of a stream, and asks nobody to give way. */
    private static final long TURN_AFTER_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

    private RoomWait() {}

    /** Returns what a call that began to wait then passes with its next try. */
    static int since(long startNanos) {
        return Turn.millis(startNanos);
    }

    /** Pauses before the next try, or fails if the time has run out. */
    static void pause(PublisherClient client, long startNanos, Duration timeout) throws InterruptedException {
        if (System.nanoTime() - startNanos >= TURN_AFTER_NANOS) {
            client.enterAsGuest();
            try {
                // With everything read and still no room, giving way would not help.
                if (client.turn.isRoomComing()) {
                    client.turn.ask(since(startNanos));
                } else {
                    client.turn.giveUp(since(startNanos));
                }
            } finally {
                client.exitAsGuest();
            }
        }
        if (!Backoff.pause(startNanos, Backoff.toNanos(timeout))) {
            throw timedOut(client, timeout);
        }
    }

    /** Ends a wait, however it went. It never throws, since the call may have published. */
    static void end(PublisherClient client, long startNanos) {
        if (System.nanoTime() - startNanos >= TURN_AFTER_NANOS && client.tryEnterAsGuest()) {
            try {
                client.turn.giveUp(since(startNanos));
            } finally {
                client.exitAsGuest();
            }
        }
    }

    private static SlipringException timedOut(PublisherClient client, Duration timeout) {
        client.enterAsGuest();
        try {
            return client.topic.failure(
                    Reason.TIMED_OUT,
                    "had no room within " + timeout.toMillis() + " ms: it is held back by "
                            + Reports.whoHoldsBack(StatsReader.read(client.topic)) + ".");
        } finally {
            client.exitAsGuest();
        }
    }
}
