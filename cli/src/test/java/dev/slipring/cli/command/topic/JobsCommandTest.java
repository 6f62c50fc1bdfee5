package dev.slipring.cli.command.topic;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class JobsCommandTest extends OperatorFixture {
    private Topic topic;
    private Publisher publisher;
    private Subscription worker;

    @BeforeEach
    void createGroup() {
        topic = create("t");
        publisher = topic.publisher();
        worker = topic.subscribe(SubscriptionOptions.group("g").maxBackoff(Duration.ZERO));
    }

    private void fail(int times) {
        MessageHandler fails = job -> {
            throw new ArithmeticException();
        };
        for (int i = 0; i < times; i++) {
            assertThatThrownBy(() -> worker.poll(fails, 1)).isInstanceOf(ArithmeticException.class);
        }
    }

    private Run jobs() {
        return run("subscription", "jobs", "t", "g").succeeds();
    }

    @Test
    void payloadsAreListedAsHarmlessTextOrWrittenWhole() {
        assertThat(jobs().err()).contains("has no failing jobs");
        String longText = "a" + "\u00e9".repeat(1000);
        publisher.tryPublish(7, new byte[] {'x', 0x1b, '[', '2', 'J', '\n', (byte) 0xff});
        publisher.tryPublish(8, longText.getBytes(UTF_8));
        fail(3);

        assertThat(jobs().lines())
                .containsExactly(
                        "JOB  TAG  DELIVERIES  STATE       BYTES  PAYLOAD",
                        "  0    7           2  threw, due      7  x\\x1b[2J\\n\\xff",
                        "  1    8           1  threw, due   2001  " + longText.substring(0, 128) + "...");
        assertThat(run("subscription", "jobs", "t", "g", "--format", "jsonl")
                        .succeeds()
                        .lines())
                .hasSize(2)
                .last()
                .asString()
                .contains(longText);
    }

    @Test
    void discardTakesOneMessageAndLeavesTheRestOfItsBatch() {
        publisher
                .batch()
                .add(0, new byte[] {'a'})
                .add(0, new byte[] {'b'})
                .add(0, new byte[] {'c'})
                .tryCommit();
        worker.poll(job -> {}, 1);
        fail(2);
        assertThat(jobs().lines().get(1)).startsWith("0:1").endsWith("b");
        assertThat(run("subscription", "discard", "t", "g", "0")
                        .exits(Exit.FAILED)
                        .err())
                .contains("no failing job 0 ");

        run("subscription", "discard", "t", "g", "0:1").succeeds();

        assertThat(jobs().lines()).isEmpty();
        run("subscription", "discard", "t", "g", "0:2").exits(Exit.FAILED);
        assertThat(run("tail", "t", "--group", "g", "--no-follow").succeeds().lines())
                .containsExactly("c");
        assertThat(topic.stats().subscriptions().get(0).drops()).isOne();
        run("drain", "t", "--timeout", "0s").succeeds();
    }

    @Test
    void jobIsNotTakenFromAWorkerThatRunsIt() {
        publisher.tryPublish(0, new byte[100]);
        fail(1);
        MessageHandler retry = job -> {
            assertThat(jobs().out()).contains("being retried");
            assertThat(run("subscription", "discard", "t", "g", 0, "--timeout", "10ms")
                            .exits(Exit.TIMED_OUT)
                            .err())
                    .contains("with a worker still");
        };
        assertThat(worker.poll(retry, 1)).isOne();
    }

    @Test
    void mistakesAreNamedAndMakeNoGroup() {
        topic.subscribe(SubscriptionOptions.durable("d"));
        assertThat(run("subscription", "jobs", "t", "d").exits(Exit.FAILED).err())
                .contains("a durable subscription");
        assertThat(run("subscription", "discard", "t", "typo", 0)
                        .exits(Exit.FAILED)
                        .err())
                .contains("no group named 'typo'");
        assertThat(run("subscription", "discard", "t", "g", "1x")
                        .exits(Exit.USAGE)
                        .err())
                .contains("not '1x'");
        assertThat(topic.stats().subscriptions()).hasSize(2);
    }

    @Test
    void tailLosesNoJobHoweverOftenItsOutputFails() throws InterruptedException {
        publisher.publish(0, new byte[] {'a'}, Await.PATIENCE);
        OutputStream full = new OutputStream() {
            @Override
            public void write(int b) throws IOException {
                throw new IOException("No space left on device");
            }
        };
        for (int i = 0; i < 7; i++) {
            run("tail", "t", "--group", "g", "--no-follow").output(full).exits(Exit.FAILED);
        }
        run("drain", "t", "--timeout", "0s").exits(Exit.TIMED_OUT);
        assertThat(run("tail", "t", "--group", "g", "--no-follow").succeeds().lines())
                .containsExactly("a");
    }
}
