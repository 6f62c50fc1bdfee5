package dev.slipring.examples.guide;

import static dev.slipring.examples.guide.Guide.TIMEOUT;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionLoop;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.WaitSet;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/** Receiving on a thread of Slipring's, on one thread for several subscriptions, and in a pool. */
final class Receiving {
    private Receiving() {}

    static void loop(Topic topic) throws InterruptedException {
        Subscription subscription = topic.subscribe(SubscriptionOptions.durable("audit"));
        MessageHandler handler = message -> System.out.println("audited " + message.text());
        SubscriptionLoop loop = SubscriptionLoop.of(subscription, handler, Throwable::printStackTrace);
        loop.start();

        try (loop) {
            publish(topic, "milk");
            topic.drain(TIMEOUT);
        }
    }

    static void waitForAny(Topic topic) throws InterruptedException {
        Subscription orders = topic.subscribe(SubscriptionOptions.lossless().tags(0));
        Subscription refunds = topic.subscribe(SubscriptionOptions.lossless().tags(1));
        MessageHandler handler = message -> System.out.println("woken for " + message.text());
        publish(topic, "bread");

        try (WaitSet waitSet = WaitSet.of(orders, refunds)) {
            waitSet.await(TIMEOUT);
            for (Subscription ready : waitSet.ready()) {
                ready.poll(handler, 100);
            }
        }
    }

    static void retain(Topic topic) throws InterruptedException {
        Subscription subscription = topic.subscribe();
        ExecutorService pool = Executors.newSingleThreadExecutor();
        publish(topic, "jam");

        MessageHandler handOver = message -> {
            RetainedMessage kept = message.retain();
            pool.execute(() -> {
                try (kept) {
                    System.out.println("kept " + kept.text());
                }
            });
        };
        try {
            subscription.poll(handOver, 1, TIMEOUT);
        } finally {
            pool.shutdown();
            pool.awaitTermination(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        }
    }

    private static void publish(Topic topic, String text) throws InterruptedException {
        topic.publisher().publish(0, text.getBytes(UTF_8), TIMEOUT);
    }
}
