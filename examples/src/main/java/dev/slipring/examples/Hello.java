package dev.slipring.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import java.time.Duration;

/** Publishes a message and reads it. The two halves work the same in different processes. */
public final class Hello {
    private Hello() {}

    public static void main(String[] args) throws InterruptedException {
        try (Broker broker = Broker.embedded();
                Slipring slipring = Slipring.connect()) {
            broker.ensureTopic("hello");
            Topic topic = slipring.attach("hello");
            Subscription subscription = topic.subscribe(); // here, or in any other process

            topic.publisher().publish(0, "Hello, world".getBytes(UTF_8), Duration.ofSeconds(1));
            subscription.poll(message -> System.out.println(message.text()), 1, Duration.ofSeconds(1));

            topic.close();
            broker.deleteTopic("hello", false); // or it outlasts the program
        }
    }
}
