package dev.slipring.perf.compare.transport;

import dev.slipring.broker.Broker;
import dev.slipring.client.Batch;
import dev.slipring.client.Claim;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Slipring, through its public API. A channel is a topic. */
final class SlipringTransport implements Transport {
    private static final int TAG = 1;
    private static final int FILTERED_OUT_TAG = 2;
    private static final int BATCH_MESSAGES = 64;
    private static final Duration SLEEP = Duration.ofSeconds(10);

    private final Settings settings;
    private final Payload payload;
    private final Slipring slipring;
    private final List<AutoCloseable> idle = new ArrayList<>();

    SlipringTransport(Site site) {
        settings = site.settings();
        payload = site.payload();
        slipring = Slipring.connect(site.directory().resolve("topics"));
    }

    @Override
    public Receiver receiver(String channel, Verifier verifier) {
        try (Broker broker = Broker.embedded(slipring.directory())) {
            broker.ensureTopic(
                    channel,
                    TopicOptions.defaults()
                            .cells(settings.number("cells"))
                            .cellSize(settings.integer("cell-size"))
                            .arenaBytes(settings.number("arena")));
        }
        Topic topic = attach(channel);
        for (int client = 0; client < settings.integer("idle-clients"); client += 2) {
            idle.add(topic.publisher());
            idle.add(topic.subscribe(SubscriptionOptions.lossy()));
        }
        Subscription subscription = topic.subscribe(subscriptionOptions()
                .stepBack(settings.is("step-back", "yes"))
                .writeBack(settings.is("write-back", "yes")));
        MessageHandler handler = settings.is("subscription", "retaining")
                ? new Retainer(verifier)
                : message -> verifier.accept(message.payload(), 0, message.length());
        return settings.is("subscription", "sleeping")
                ? limit -> subscription.poll(handler, limit, SLEEP)
                : limit -> subscription.poll(handler, limit);
    }

    private Topic attach(String channel) {
        Topic topic = slipring.attach(channel);
        topic.preTouch();
        return topic;
    }

    private SubscriptionOptions subscriptionOptions() {
        return switch (settings.text("subscription")) {
            case "lossless", "retaining", "sleeping" -> SubscriptionOptions.lossless();
            case "durable" -> SubscriptionOptions.durable("reader");
            case "lossy" -> SubscriptionOptions.lossy();
            case "group" -> SubscriptionOptions.group("workers");
            case "filtered", "half-filtered" -> SubscriptionOptions.lossless().tags(TAG);
            default -> throw settings.unknownValue("subscription");
        };
    }

    @Override
    public Sender sender(String channel) {
        Topic topic = attach(channel);
        boolean exclusive = settings.is("publisher", "exclusive");
        if (!exclusive) {
            // The measured publisher is not the topic's first.
            idle.add(topic.publisher());
        }
        Publisher publisher = exclusive ? topic.exclusivePublisher() : topic.publisher();
        Sender sender = sender(publisher);
        if (settings.is("turns", "yes")) {
            return Sender.inTurns(sender, sender(topic.publisher()));
        }
        if (!settings.is("subscription", "half-filtered")) {
            return sender;
        }
        byte[] unwanted = new byte[payload.length];
        return (header, time) -> publisher.tryPublish(FILTERED_OUT_TAG, unwanted) >= 0 && sender.trySend(header, time);
    }

    private Sender sender(Publisher publisher) {
        int length = payload.length;
        byte[] array = new byte[length];
        ByteBuffer bytes = ByteBuffer.allocateDirect(length);
        return switch (settings.text("send")) {
            case "offer" -> (header, time) -> publisher.tryPublish(TAG, payload.stage(header, time), 0, length) >= 0;
            case "claim" -> (header, time) -> tryClaim(publisher, header, time);
            case "batch" -> new Batcher(publisher.batch());
            case "array" ->
                (header, time) -> {
                    payload.stage(header, time).getBytes(0, array);
                    return publisher.tryPublish(TAG, array) >= 0;
                };
            case "byte-buffer" ->
                (header, time) -> {
                    payload.stage(header, time).getBytes(0, bytes, 0, length);
                    return publisher.tryPublish(TAG, bytes) >= 0;
                };
            default -> throw settings.unknownValue("send");
        };
    }

    private boolean tryClaim(Publisher publisher, long header, long time) {
        try (Claim claim = publisher.tryClaim(payload.length)) {
            if (claim == null) {
                return false;
            }
            payload.write(claim.buffer(), 0, header, time);
            return claim.tryCommit(TAG) >= 0;
        }
    }

    private final class Batcher implements Sender {
        private final Batch batch;
        private boolean heldBack;

        Batcher(Batch batch) {
            this.batch = batch;
        }

        @Override
        public boolean trySend(long header, long time) {
            if (!heldBack) {
                payload.write(batch.claim(TAG, payload.length), 0, header, time);
                if (batch.size() < BATCH_MESSAGES && header < Payload.LAST) {
                    return true;
                }
            }
            heldBack = batch.tryCommit() < 0;
            return !heldBack;
        }
    }

    /** Keeps each message until the next one comes. */
    private static final class Retainer implements MessageHandler {
        private final Verifier verifier;
        private @Nullable RetainedMessage kept;

        Retainer(Verifier verifier) {
            this.verifier = verifier;
        }

        @Override
        public void onMessage(Message message) {
            if (kept == null) {
                kept = message.retain();
            } else {
                kept.close();
                kept = message.retain(kept);
            }
            verifier.accept(kept.payload(), 0, message.length());
        }
    }
}
