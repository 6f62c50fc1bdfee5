package dev.slipring.client.internal.wake;

import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.Signals;
import dev.slipring.client.internal.tables.Sleepers;

/** Wakes sleepers through their sockets, and passes on that a publisher is held back. */
public final class SocketSignals implements Signals {
    /** For a topic that is opened with no housekeeper to tell. */
    public static final Signals UNATTENDED = new SocketSignals(() -> {});

    private final Runnable onHeldBack;

    public SocketSignals(Runnable onHeldBack) {
        this.onHeldBack = onHeldBack;
    }

    @Override
    public void wakeSleepers(SharedTopic topic) {
        if (Sleepers.anyIn(topic.sleepers.word())) {
            try (Waker waker = new Waker(topic)) {
                waker.wakeSleepers();
            }
        }
    }

    @Override
    public void heldBack() {
        onHeldBack.run();
    }
}
