package dev.slipring.bridge.internal;

import dev.slipring.client.GapHandler;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.BridgeState;
import java.util.function.Consumer;

/**
 * Stands between a source with last values and the outbox, and keeps the receiver's values true. For positions that are
 * not sent it sends a {@link Snapshot}, and it passes on the gaps that a bridge into the source has marked.
 */
final class LastValueRelay implements MessageHandler {
    private final Topic topic;
    private final BridgeState state;
    private final Outbox outbox;
    private final GapHandler gaps;
    private final Consumer<String> notices;

    /** The end of the positions that were overwritten unsent. */
    private long gapEnd;

    /** The last snapshot left to the stream the tags that have a message below this position. */
    private long promisedBelow;

    private long passedOn;
    private boolean toldOfLoss;

    LastValueRelay(Topic topic, BridgeState state, Outbox outbox, GapHandler gaps, Consumer<String> notices) {
        this.topic = topic;
        this.state = state;
        this.outbox = outbox;
        this.gaps = gaps;
        this.notices = notices;
    }

    /** Begins a session whose receiver has the values below one position, and whose stream starts at another. */
    void begin(long receiverAt, long streamAt) {
        long gap = state.lastGap();
        passedOn = gap < receiverAt ? gap : -1;
        gapEnd = 0;
        promisedBelow = 0;
        outbox.skipTo(receiverAt);
        if (receiverAt < streamAt) {
            send(new Snapshot(topic, receiverAt), streamAt, receiverAt == 0 ? Wire.SKIP : Wire.GAP);
        }
    }

    /** Only notes the gap, since one poll can meet any number of them. */
    void onGap(long from, long to) {
        if (gapEnd <= outbox.position()) {
            outbox.skipTo(from);
        }
        gapEnd = to;
    }

    @Override
    public void onMessage(Message message) {
        if (message.batchIndex() == 0) {
            reach(message.position());
        }
        if (message.position() >= outbox.position()) {
            outbox.onMessage(message);
        }
    }

    /** Sends what must come before the entry at a position. */
    void reach(long position) {
        long from = outbox.position();
        if (gapEnd > from) {
            Snapshot snapshot = new Snapshot(topic, from);
            // A stream that is overrun again and again might never bring a busy tag, so it then skips to the present.
            long to = from < promisedBelow ? Math.max(gapEnd, snapshot.cut()) : gapEnd;
            gaps.onGap(gapEnd, to);
            send(snapshot, to, Wire.GAP);
        }
        long gap = state.lastGap();
        if (gap != passedOn && gap <= position) {
            passedOn = gap;
            outbox.putJump(Wire.SKIP, Wire.VALUES_LOST, outbox.position());
        }
    }

    private void send(Snapshot snapshot, long to, int kind) {
        promisedBelow = snapshot.cut();
        // A snapshot knows of the source's gaps, and marking one after it would spoil its values.
        long gap = state.lastGap();
        boolean whole = snapshot.send(outbox, to, kind);
        if (!whole && gap <= to) {
            passedOn = gap;
        }
        if (!whole && !toldOfLoss) {
            notices.accept("the snapshot lacks some last values, so the receiver's older ones are stale");
        }
        toldOfLoss = !whole;
    }
}
