package dev.slipring.client.internal;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.internal.lastvalue.ConflatingReader;
import dev.slipring.client.internal.lastvalue.SnapshotReader;
import dev.slipring.client.internal.subscribe.LosslessReader;
import dev.slipring.client.internal.subscribe.LossyReader;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.subscribe.StreamReader;
import dev.slipring.client.internal.subscribe.SubscriptionSpec;
import dev.slipring.client.internal.subscribe.Worker;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import java.lang.reflect.Field;

/** Opens the kind of reader that a subscription's options ask for. */
public final class Readers {
    private Readers() {}

    public static Reader open(SharedTopic topic, SubscriptionOptions options) {
        SubscriptionSpec spec = specOf(options);
        Row row = spec.kind == Kind.DURABLE ? topic.subscriptions.find(spec.name) : null;
        // A recorder takes whatever its cursor has passed without it for holes.
        if (row != null && topic.subscriptions.isRecorders(row.slot())) {
            throw topic.failure(
                    Reason.IN_USE,
                    "keeps the subscription '" + spec.name + "' for a recorder, which would miss what is read from it."
                            + " Use another name, or 'slipring replay'.");
        }
        return open(topic, spec);
    }

    /** Opens any subscription, a recorder's too. */
    public static Reader openForRecorder(SharedTopic topic, SubscriptionOptions options) {
        return open(topic, specOf(options));
    }

    private static Reader open(SharedTopic topic, SubscriptionSpec spec) {
        topic.recovery.recoverAll();
        ClientTable.Seat seat = topic.clients.take(ClientTable.SUBSCRIBER);
        try {
            Reader reader = switch (spec.kind) {
                case LOSSLESS, DURABLE -> openLossless(topic, seat, spec);
                case LOSSY ->
                    spec.lastValues ? new ConflatingReader(topic, seat, spec) : new LossyReader(topic, seat, spec);
                case GROUP -> new Worker(topic, seat, spec);
            };
            topic.clients.setKind(seat.client(), spec.kind);
            return reader;
        } catch (RuntimeException | Error e) {
            Client.abandon(topic, seat);
            throw e;
        }
    }

    private static Reader openLossless(SharedTopic topic, ClientTable.Seat seat, SubscriptionSpec spec) {
        if (spec.lastValues) {
            return new SnapshotReader(topic, seat, spec);
        }
        return StreamReader.suits(spec) ? new StreamReader(topic, seat, spec) : new LosslessReader(topic, seat, spec);
    }

    /** Reads the options' private field, for which a getter would be public API. */
    static SubscriptionSpec specOf(SubscriptionOptions options) {
        try {
            Field spec = SubscriptionOptions.class.getDeclaredField("spec");
            spec.setAccessible(true);
            return (SubscriptionSpec) spec.get(options);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("a field of SubscriptionOptions is missing", e);
        }
    }
}
