package dev.slipring.client.internal.inspect;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Claim;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.lastvalue.LastValueWriter;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.PageTable;
import dev.slipring.ring.internal.Cell;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A small topic, some laps old, in which every kind of client is open and every kind of structure is in use. */
final class BusyTopic implements AutoCloseable {
    static final String NAME = "busy";
    static final TopicOptions OPTIONS = TopicOptions.defaults()
            .cells(16)
            .arenaBytes(64 << 10)
            .maxPublishers(4)
            .maxSubscriptions(12)
            .maxRetained(2)
            .lastValues(8, 128);

    // Subscription slots and leases, in the order in which they are taken.
    static final int LOSSLESS_SLOT = 0;
    static final int DURABLE_SLOT = 1;
    static final int GROUP_SLOT = 2;
    static final int HELD_LEASE = 0;
    static final int ORPHAN_LEASE = 1;

    final Slipring slipring;
    final Topic topic;
    final SharedTopic shared;
    final Publisher publisher;
    final LastValueWriter writer;
    final List<Subscription> subscriptions = new ArrayList<>();
    final List<RetainedMessage> retained = new ArrayList<>();

    // The positions of a batch in the arena, a record of several pages, a short record and an inline message.
    // In wide cells, the batch and the short record are inline too.
    final long batch;
    final long large;
    final long small;
    final long inline;

    BusyTopic(Path directory) {
        this(directory, Cell.MIN_BYTES);
    }

    BusyTopic(Path directory, int cellSize) {
        new TopicStore(directory).create(NAME, OPTIONS.cellSize(cellSize), Sharing.PRIVATE);
        slipring = Slipring.connect(directory);
        topic = slipring.attach(NAME);
        shared = ((AttachedTopic) topic).shared();
        publisher = topic.publisher();
        // While another thread's claim has the publisher's own lane, these go through a spare one.
        Claim claim = CompletableFuture.supplyAsync(() -> publisher.tryClaim(8), task -> new Thread(task).start())
                .join();
        for (int i = 0; i < 40; i++) {
            publisher.tryPublish(i % 4, new byte[i * 20]);
        }
        claim.abort();
        open(SubscriptionOptions.lossless());
        Subscription durable = open(SubscriptionOptions.durable("durable").fromLatest());
        Subscription worker = open(SubscriptionOptions.group("group").fromLatest());
        Subscription failing = open(SubscriptionOptions.group("group"));
        Subscription lossy = open(SubscriptionOptions.lossy());
        batch = publisher
                .batch()
                .add(1, new byte[30])
                .add(2, new byte[60])
                .add(3, new byte[5])
                .tryCommit();
        large = publisher.tryPublish(4, new byte[1000]);
        small = publisher.tryPublish(5, new byte[100]);
        inline = publisher.tryPublish(6, new byte[10]);
        publisher.batch().add(7, new byte[8]).add(8, new byte[8]).tryCommit();

        writer = LastValueWriter.open(shared);
        writer.step();
        durable.poll(message -> {}, 1);
        worker.poll(message -> {}, 1);
        lossy.poll(message -> retained.add(message.retain()), 1);
        MessageHandler fails = message -> {
            throw new ArithmeticException();
        };
        assertThatThrownBy(() -> failing.poll(fails, 1)).isInstanceOf(ArithmeticException.class);
    }

    private Subscription open(SubscriptionOptions options) {
        Subscription subscription = topic.subscribe(options);
        subscriptions.add(subscription);
        return subscription;
    }

    int cursorsOffset() {
        return shared.layout.ring().cursorsOffset();
    }

    int pageOffset(int page) {
        return shared.layout.arena().tableOffset() + PageTable.bytes(page);
    }

    int clientOffset(int client) {
        return shared.layout.clientsOffset + (client - 1) * TopicLayout.CLIENT_BYTES;
    }

    int leaseOffset(int lease) {
        return shared.layout.leaseOffset(lease);
    }

    @Override
    public void close() {
        writer.close();
        slipring.close();
    }
}
