package dev.slipring.examples;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.slipring.broker.Broker;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import java.io.IOException;
import java.io.UncheckedIOException;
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
 *
 * <p>Two jobs fail. One succeeds when it is retried; the other never can, and ends as a dead letter.
 */
public final class Workers {
    private static final String TOPIC = "example-jobs";
    private static final int WORKERS = 3;
    private static final Duration TIMEOUT = Duration.ofMinutes(1);

    private final Set<Integer> primeExponents = new ConcurrentSkipListSet<>();
    private final Set<String> deadLetters = new ConcurrentSkipListSet<>();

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
        // Without deadLetter, a job is retried until it succeeds or an operator discards it.
        SubscriptionOptions testers = SubscriptionOptions.group("testers").deadLetter(3, this::setAside);
        try {
            for (int i = 0; i < WORKERS; i++) {
                Subscription jobs = topic.subscribe(testers);
                pool.execute(() -> work(jobs));
            }
            Publisher publisher = topic.publisher();
            publisher.publish(0, "seven".getBytes(US_ASCII), TIMEOUT);
            for (int exponent = 2; exponent <= 200; exponent++) {
                publisher.publish(0, Integer.toString(exponent).getBytes(US_ASCII), TIMEOUT);
            }
            topic.drain(TIMEOUT); // returns once every job is finished, not merely taken
            System.out.println("2^n - 1 is prime for n in " + primeExponents);
            System.out.println("dead letters: " + deadLetters);
        } finally {
            pool.shutdownNow();
            pool.awaitTermination(TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        }
    }

    private void work(Subscription jobs) {
        try (jobs) {
            while (true) {
                try {
                    jobs.poll(this::test, 1, TIMEOUT); // sleeps until there is a job, or a retry is due
                } catch (NumberFormatException | UncheckedIOException failure) {
                    // The handler's exception comes out of poll. The job stays with the group, so just poll again.
                    System.out.println("a job failed: " + failure.getMessage());
                }
            }
        } catch (InterruptedException stopped) {
            Thread.currentThread().interrupt();
        }
    }

    private void test(Message job) {
        int exponent = job.payload().parseIntAscii(0, job.length());
        if (exponent == 61 && job.deliveryCount() == 1) {
            throw new UncheckedIOException(new IOException("a pretended outage"));
        }
        if (BigInteger.TWO.pow(exponent).subtract(BigInteger.ONE).isProbablePrime(40)) {
            primeExponents.add(exponent);
        }
    }

    private void setAside(Message job) {
        deadLetters.add(job.payload().getStringWithoutLengthAscii(0, job.length()));
    }
}
