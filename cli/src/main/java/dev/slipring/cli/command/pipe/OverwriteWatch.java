package dev.slipring.cli.command.pipe;

import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Topic;

/**
 * Tells the user, once, that a publisher's messages were overwritten with nobody there to read them. It follows one
 * message at a time, and speaks if there was no subscriber both when that was published and when it had gone.
 */
final class OverwriteWatch {
    private static final long NONE = -1;

    private final Topic topic;
    private final Console console;
    private long followed = NONE;
    private boolean hadSubscriber;
    private boolean told;

    OverwriteWatch(Topic topic, Console console) {
        this.topic = topic;
        this.console = console;
        this.hadSubscriber = topic.subscriberCount() > 0;
    }

    void published(long position) {
        if (followed == NONE) {
            followed = position;
        }
    }

    /** Looks at the topic. It costs little, except once for each lap of the ring. */
    void check() {
        if (told || followed == NONE || topic.earliestPosition() <= followed) {
            return;
        }
        boolean hasSubscriber = !topic.stats().subscriptions().isEmpty();
        told = !hadSubscriber && !hasSubscriber;
        if (told) {
            console.notice("topic '" + topic.name() + "' keeps only its newest messages, and some of these were"
                    + " overwritten with no subscriber attached.\nUse --wait-for N to wait for subscribers first, or"
                    + " make a durable subscription: slipring tail " + topic.name() + " --name NAME");
        }
        hadSubscriber = hasSubscriber;
        followed = NONE;
    }
}
