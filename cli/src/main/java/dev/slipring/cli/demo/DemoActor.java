package dev.slipring.cli.demo;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;

/**
 * One of the demo's four JVMs. It replies in lines on standard output: once when it is ready, and then a publisher
 * after each round and a subscriber at the end. A byte on standard input starts a round; its end stops the process.
 */
final class DemoActor {
    static final String PUBLISHER = "publisher";
    static final String SUBSCRIBER = "subscriber";
    static final String FAILURE = "failed: ";

    private static final Duration TIMEOUT = Duration.ofMinutes(1);
    private static final long PAUSE_NANOS = 200_000;
    private static final int MAX_TRIPS = 1_000_000;

    private final Semaphore rounds = new Semaphore(0);
    private final int number;
    private final long flooded;
    private final int paced;

    private DemoActor(int number, long flooded, int paced) {
        this.number = number;
        this.flooded = flooded;
        this.paced = paced;
    }

    /** Takes the role, its number, the directory, the topic, and each publisher's messages in the two rounds. */
    public static void main(String[] args) throws InterruptedException {
        DemoActor actor = new DemoActor(Integer.parseInt(args[1]), Long.parseLong(args[4]), Integer.parseInt(args[5]));
        Thread listener = new Thread(actor::listen, "demo-listener");
        listener.setDaemon(true);
        listener.start();
        try (Slipring slipring = Slipring.connect(Path.of(args[2]))) {
            Topic topic = slipring.attach(args[3]);
            if (args[0].equals(PUBLISHER)) {
                actor.publish(topic.publisher(), slipring, topic.name());
            } else {
                actor.check(topic.subscribe(SubscriptionOptions.lossless().fromEarliest()));
            }
        } catch (CommandFailure | SlipringException e) {
            System.out.println(FAILURE + String.valueOf(e.getMessage()).replace('\n', ' '));
        }
    }

    private void listen() {
        try {
            while (System.in.read() >= 0) {
                rounds.release();
            }
        } catch (IOException e) {
            // As good as the end: the demo is gone.
        }
        Runtime.getRuntime().halt(Exit.FAILED);
    }

    private void publish(Publisher publisher, Slipring slipring, String topic) throws InterruptedException {
        DemoRoundTrip trips = new DemoRoundTrip(
                slipring.attach(DemoRoundTrip.topicOf(topic, number)),
                slipring.attach(DemoRoundTrip.topicOf(topic, 3 - number)));
        System.out.println("ready");
        round(publisher, 0, flooded, false);
        round(publisher, flooded, flooded + paced, true);
        rounds.acquire();
        if (number == 1) {
            System.out.println(trips.ping((int) Math.min(MAX_TRIPS, flooded)).format());
        } else {
            trips.echo();
            System.out.println("done");
        }
    }

    private void round(Publisher publisher, long from, long to, boolean timed) throws InterruptedException {
        rounds.acquire();
        long bytes = 0;
        for (long sequence = from; sequence < to; sequence++) {
            long sentNanos = 0;
            if (timed) {
                LockSupport.parkNanos(PAUSE_NANOS);
                sentNanos = System.nanoTime();
            }
            int length = DemoMessages.length(number, sequence);
            try (Claim claim = publisher.claim(length, TIMEOUT)) {
                DemoMessages.write(claim.buffer(), number, sequence, sentNanos);
                claim.commit(number, TIMEOUT);
            }
            bytes += length;
        }
        System.out.println(bytes);
    }

    private void check(Subscription subscription) {
        DemoChecker checker = new DemoChecker(flooded, paced);
        System.out.println("ready");
        while (!checker.hasEnded()) {
            if (subscription.poll(checker, 1024) == 0) {
                Thread.yield();
            }
        }
        System.out.println(checker.report().format());
    }
}
