package dev.slipring.broker.crash;

import dev.slipring.broker.Broker;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;

/**
 * What one class loader does with a topic, behind interfaces that all class loaders share. {@link #call} opens clients
 * that stay, and {@link #run} opens, uses and closes everything once, on a thread that may be interrupted at any point.
 */
public final class Guest implements Callable<AutoCloseable>, Runnable {
    private final Path directory;

    public Guest(Path directory) {
        this.directory = directory;
    }

    @Override
    public AutoCloseable call() {
        Slipring slipring = Slipring.connect(directory);
        Topic topic = slipring.attach(Puppet.TOPIC);
        Publisher publisher = topic.publisher();
        topic.subscribe(SubscriptionOptions.lossy());
        // A publisher that is dropped gives its slot back.
        return () -> {
            publisher.close();
            slipring.close();
        };
    }

    @Override
    public void run() {
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            broker.ensureTopic(Puppet.TOPIC);
            slipring.stats(Puppet.TOPIC);
            Topic topic = slipring.attach(Puppet.TOPIC);
            Subscription subscription = topic.subscribe(SubscriptionOptions.lossy());
            subscription.poll(Payloads::verify, 10, Duration.ofMillis(2));
            topic.publisher().publish(Payloads.LARGE, Payloads.of(Payloads.LARGE), Await.PATIENCE);
            subscription.poll(Payloads::verify, 10);
        } catch (InterruptedException e) {
            // One of the two ways in which an interrupt shows.
        } catch (SlipringException e) {
            if (!e.getMessage().contains("interrupted")) {
                throw e;
            }
        } finally {
            Thread.interrupted();
        }
    }
}
