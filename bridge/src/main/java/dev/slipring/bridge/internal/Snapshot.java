package dev.slipring.bridge.internal;

import dev.slipring.client.Message;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** A copy of the last values in a range of positions, to be sent in place of that range's messages. */
final class Snapshot {
    private record Value(long position, int batchIndex, int tag, UnsafeBuffer payload) {}

    private final List<Value> values = new ArrayList<>();
    private boolean complete = true;
    private long cut;

    /** Copies the values from a position on. If that cannot be done, the snapshot is empty and says so when sent. */
    Snapshot(Topic topic, long from) {
        try (Subscription latest =
                topic.subscribe(SubscriptionOptions.conflating().onMissingValue((why, tag) -> complete = false))) {
            latest.poll(message -> add(message, from), Integer.MAX_VALUE);
            cut = latest.position();
            values.sort(Comparator.comparingLong(Value::position).thenComparingInt(Value::batchIndex));
        } catch (SlipringException e) {
            if (e.reason() != SlipringException.Reason.LIMIT_REACHED) {
                throw e;
            }
            complete = false;
        } catch (OutOfMemoryError e) {
            values.clear();
            complete = false;
        }
    }

    private void add(Message message, long from) {
        if (message.position() >= from) {
            byte[] payload = new byte[message.length()];
            message.payload().getBytes(0, payload);
            values.add(new Value(message.position(), message.batchIndex(), message.tag(), new UnsafeBuffer(payload)));
        }
    }

    /** Returns the position as of which the values are the latest. */
    long cut() {
        return cut;
    }

    /**
     * Takes the outbox to a position. Each value goes at its own position, with jumps of this kind between them, so a
     * receiver recognises repeats as it always does. Returns false if the receiver was told that values are missing.
     */
    boolean send(Outbox outbox, long to, int kind) {
        // An overrun subscription shows a position one short.
        boolean whole = complete && cut + 1 >= to;
        if (!whole) {
            outbox.putJump(Wire.SKIP, Wire.VALUES_LOST, outbox.position());
        }
        for (int i = 0; i < values.size() && values.get(i).position < to; i++) {
            Value value = values.get(i);
            boolean last = i + 1 == values.size() || values.get(i + 1).position != value.position;
            outbox.jumpTo(kind, Wire.VALUES_SENT, value.position);
            outbox.putMessage(value.tag, value.payload, last);
        }
        outbox.jumpTo(kind, Wire.VALUES_SENT, to);
        return whole;
    }
}
