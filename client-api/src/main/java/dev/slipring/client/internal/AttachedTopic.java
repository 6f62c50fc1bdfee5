package dev.slipring.client.internal;

import dev.slipring.client.LastValues;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.inspect.Drain;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.lastvalue.LastValueKeeper;
import dev.slipring.client.internal.lastvalue.LastValueLookup;
import dev.slipring.client.internal.lastvalue.LastValueWriter;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.rebuild.Formats;
import dev.slipring.client.internal.subscribe.Joiner;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Names;
import dev.slipring.client.internal.support.Reports;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A topic as one user of this JVM has it open: what can be done with an {@link Attachment}. */
public final class AttachedTopic implements Topic {
    private final Attachment attachment;
    private final SharedTopic shared;
    private final Consumer<Topic> onClose;
    private final DroppedPublishers dropped;
    private final Object keeperLock = new Object();
    private @Nullable LastValueKeeper keeper;

    private AttachedTopic(Attachment attachment, Consumer<Topic> onClose) {
        this.attachment = attachment;
        this.shared = attachment.shared;
        this.onClose = onClose;
        this.dropped = new DroppedPublishers(attachment);
    }

    /**
     * Fails with {@code IN_USE} if another process is at the file: at once if it needs renewing, and after
     * {@code patience} if it needs an upgrade.
     */
    public static AttachedTopic attach(
            TopicDirectory directory, String name, Duration patience, Consumer<Topic> onClose) {
        return new AttachedTopic(Attachment.of(() -> Formats.openForWriting(directory, name, patience)), onClose);
    }

    /** Returns the shared structures, which may be used inside a {@link #call} or a client. */
    public SharedTopic shared() {
        return shared;
    }

    @Override
    public String name() {
        return shared.name;
    }

    @Override
    public long id() {
        return shared.header.id();
    }

    @Override
    public TopicOptions options() {
        return shared.options;
    }

    @Override
    public void preTouch() {
        attachment.preTouch();
    }

    @Override
    public Publisher publisher() {
        return openPublisher(false);
    }

    @Override
    public Publisher exclusivePublisher() {
        return openPublisher(true);
    }

    private Publisher openPublisher(boolean exclusive) {
        while (true) {
            try {
                return attachment.open(() -> TopicPublisher.open(shared, exclusive), TopicPublisher::client);
            } catch (SlipringException e) {
                if ((e.reason() != Reason.LIMIT_REACHED && e.reason() != Reason.IN_USE) || !dropped.free()) {
                    throw e;
                }
            }
        }
    }

    @Override
    public Subscription subscribe(SubscriptionOptions options) {
        return open(() -> Readers.open(shared, options));
    }

    @Override
    public LastValues lastValues() {
        return call(() -> new LastValueLookup(shared, attachment::checkUsable));
    }

    /**
     * Writes the topic's last-value table from now until {@link #close()}, or stands by while another broker does. It
     * does nothing if the topic has no table, or if that is under way. So a later call starts again after a failure.
     *
     * @throws dev.slipring.client.SlipringException if the topic has all the subscriptions it can take
     */
    public void keepLastValues() {
        synchronized (keeperLock) {
            if ((keeper == null || keeper.hasEnded()) && shared.options.lastValueKeys() > 0) {
                keeper = LastValueKeeper.start(open(() -> LastValueWriter.open(shared)), keeper);
            }
        }
    }

    /** Opens a client that is closed with this topic, and told if its file goes. */
    public <T extends Client> T open(Supplier<T> opener) {
        return attachment.open(opener, client -> client);
    }

    @Override
    public long earliestPosition() {
        return call(shared.ring::earliest);
    }

    @Override
    public long endPosition() {
        return call(shared.ring::settleAll);
    }

    @Override
    public int subscriberCount() {
        return call(() -> {
            int count = 0;
            for (int client = shared.layout.firstSubscriber(); client <= shared.layout.clients(); client++) {
                if (shared.clients.kind(client) != null
                        && shared.clients.role(client) != ClientTable.BROKER
                        && !shared.recovery.recover(client)) {
                    count++;
                }
            }
            return count;
        });
    }

    @Override
    public void drain(Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        Backoff backoff = new Backoff();
        backoff.start(timeout);
        while (!call(this::isDrained)) {
            if (!backoff.pause()) {
                throw shared.failure(
                        Reason.TIMED_OUT,
                        "did not drain within " + timeout.toMillis() + " ms. Behind: " + Reports.whoIsBehind(stats())
                                + ".");
            }
        }
    }

    private boolean isDrained() {
        shared.recovery.recoverAll();
        return Drain.isDone(shared);
    }

    @Override
    public void deleteSubscription(String name) {
        Names.check("subscription", name);
        // A rebuilder's copy would bring the name back.
        attachment.callWithoutReplacer(() -> new Joiner(shared).delete(name));
    }

    @Override
    public TopicStats stats() {
        return call(() -> StatsReader.read(shared));
    }

    /** Runs an action on the open topic, which stays mapped until that returns. */
    public <T> T call(Supplier<T> action) {
        return attachment.call(action);
    }

    @Override
    public void close() {
        closeAll(List.of(this));
    }

    /** Closes topics at the cost of one safepoint, all of them even if one fails. */
    public static void closeAll(List<AttachedTopic> topics) {
        List<Attachment> closing = new ArrayList<>();
        for (AttachedTopic topic : topics) {
            if (topic.attachment.shut()) {
                closing.add(topic.attachment);
                topic.onClose.accept(topic);
                topic.stopKeeper();
            }
        }
        if (!closing.isEmpty()) {
            Attachment.closeAll(closing);
        }
    }

    private void stopKeeper() {
        synchronized (keeperLock) {
            if (keeper != null) {
                keeper.stop();
            }
        }
    }

    @Override
    public String toString() {
        return "Topic[name=" + shared.name + attachment.describeState() + "]";
    }
}
