package dev.slipring.examples;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.slipring.broker.Broker;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.math.BigInteger;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;

/**
 * A pool of workers looks for Mersenne primes. They join one group, so each job goes to one of them. Here they are
 * threads; as processes they would be written the same, and the job of one that died would go to another.
 */
public final class Workers {
    private static final String TOPIC = "example-jobs";
    private static final int WORKERS = 3;
    private static final Duration TIMEOUT = Duration.ofMinutes(1);

    private final Set<Integer> primeExponents = new ConcurrentSkipListSet<>();

    private Workers() {}

    public static void main(String[] args) throws InterruptedException {
        try (Broker broker = Broker.embedded();
                Slipring slipring = Slipring.connect()) {
            broker.ensureTopic(TOPIC);
            try (Topic topic = slipring.attach(TOPIC)) {
                new Workers().search(topic);
            }
            broker.deleteTopic(TOPIC, false);
        }
    }

    private void search(Topic topic) throws InterruptedException {
        ExecutorService pool = Executors.newFixedThreadPool(WORKERS);
        try {
            for (int i = 0; i < WORKERS; i++) {
                Subscription jobs = topic.subscribe(SubscriptionOptions.group("testers"));
                pool.execute(() -> work(jobs));
            }
            Publisher publisher = topic.publisher();
            for (int exponent = 2; exponent <= 200; exponent++) {
                publisher.publish(0, Integer.toString(exponent).getBytes(US_ASCII), TIMEOUT);
            }
            topic.drain(TIMEOUT); // returns once every job is finished, not merely taken
            System.out.println("2^n - 1 is prime for n in " + primeExponents);
        } finally {
            pool.shutdownNow();
            pool.awaitTermination(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        }
    }

    private void work(Subscription jobs) {
        try (jobs) {
            while (true) {
                jobs.poll(this::test, 1, TIMEOUT); // sleeps while there is no job
            }
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        }
    }

    private void test(Message job) {
        int exponent = job.payload().parseIntAscii(0, job.length());
        if (BigInteger.TWO.pow(exponent).subtract(BigInteger.ONE).isProbablePrime(40)) {
            primeExponents.add(exponent);
        }
    }
}
