package dev.slipring.client.internal.admin;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.lastvalue.LastValueHelper;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Keeps a topic's last values for a command that publishes, so that it needs no broker and yet never holds publishers
 * back as one would. On a topic without last values it does nothing. For one thread.
 */
public final class TableHelp implements AutoCloseable {
    private final @Nullable LastValueHelper helper;

    private TableHelp(@Nullable LastValueHelper helper) {
        this.helper = helper;
    }

    /** Takes one of the topic's subscriptions, or warns that there is none to take. */
    public static TableHelp of(Topic topic) {
        if (topic.options().lastValueKeys() == 0) {
            return new TableHelp(null);
        }
        AttachedTopic attached = (AttachedTopic) topic;
        try {
            return new TableHelp(attached.open(() -> LastValueHelper.open(attached.shared())));
        } catch (SlipringException e) {
            if (e.reason() != Reason.LIMIT_REACHED) {
                throw e;
            }
            LoggerFactory.getLogger(TableHelp.class).warn("this process cannot keep last values: {}", e.getMessage());
            return new TableHelp(null);
        }
    }

    /** To be called before each message or batch. It waits at most a second, for another such process. */
    public void beforePublish(int length) throws InterruptedException {
        if (helper != null) {
            helper.beforePublish(length);
        }
    }

    /** Leaves the table up to date. */
    @Override
    public void close() {
        if (helper != null) {
            try (helper) {
                if (helper.isOpen()) {
                    helper.finish();
                }
            }
        }
    }
}
