package dev.slipring.examples.marketdata;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.recording.Recording;
import dev.slipring.recording.Replay;
import dev.slipring.recording.ReplayOptions;
import java.nio.file.Path;

/** Builds the books again from the recorded feed, with no topic and no other process. */
final class BackTest implements MessageHandler {
    private final Books books = new Books();
    private long messages;

    private BackTest() {}

    /** Replays a recording, and returns whether its books have the fingerprint of the live run's. */
    static boolean agrees(Path recording, String liveFingerprint) {
        BackTest test = new BackTest();
        try (Replay replay = Recording.open(recording).replay(ReplayOptions.defaults())) {
            while (!replay.isFinished()) {
                replay.poll(test, 1024);
            }
        }
        boolean same = test.books.fingerprint().equals(liveFingerprint);
        System.out.println("Back-test of " + test.messages + " recorded messages: "
                + (same ? "the same books as the live run." : "the books DIFFER from the live run's."));
        return same;
    }

    @Override
    public void onMessage(Message message) {
        if (message.length() > 0) {
            books.apply(message.payload());
            messages++;
        }
    }
}
