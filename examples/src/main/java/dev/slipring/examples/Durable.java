package dev.slipring.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.broker.Broker;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.time.Duration;

/**
 * A reader that comes and goes. Its cursor has a name and lives in the topic, so each run goes on after the last order
 * that an earlier one acknowledged, whether that one ended well or was killed.
 */
public final class Durable {
    private static final String TOPIC = "example-orders";
    private static final SubscriptionOptions BILLING =
            SubscriptionOptions.durable("billing").manualAcknowledge();

    private Durable() {}

    public static void main(String[] args) throws InterruptedException {
        try (Broker broker = Broker.embedded();
                Slipring slipring = Slipring.connect()) {
            broker.ensureTopic(TOPIC);
            try (Topic topic = slipring.attach(TOPIC)) {
                order(topic, "tea", "milk", "bread");

                System.out.println("first run:");
                try (Subscription billing = topic.subscribe(BILLING)) {
                    billing.poll(Durable::bill, 2);
                    billing.acknowledge();
                    billing.poll(Durable::bill, 1); // not acknowledged, so the next run gets it again
                }

                order(topic, "jam"); // kept for the reader while it is away

                System.out.println("second run:");
                try (Subscription billing = topic.subscribe(BILLING)) {
                    while (billing.poll(Durable::bill, 100) > 0) {
                        billing.acknowledge();
                    }
                }
            }
            broker.deleteTopic(TOPIC, false);
        }
    }

    private static void order(Topic topic, String... items) throws InterruptedException {
        try (Publisher publisher = topic.publisher()) {
            for (String item : items) {
                publisher.publish(0, item.getBytes(UTF_8), Duration.ofSeconds(10));
            }
        }
    }

    private static void bill(Message order) {
        System.out.println("  " + order.payload().getStringWithoutLengthUtf8(0, order.length()));
    }
}
