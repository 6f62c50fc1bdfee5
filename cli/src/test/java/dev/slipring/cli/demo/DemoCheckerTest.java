package dev.slipring.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.broker.Broker;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import java.nio.file.Path;
import java.util.Arrays;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoCheckerTest {
    private static final Sent END = new Sent(DemoMessages.END_TAG, new byte[0]);

    private static Topic topic;

    private record Sent(int tag, byte[] payload) {}

    @BeforeAll
    static void attach(@TempDir Path directory) {
        try (Broker broker = Broker.embedded(directory)) {
            broker.ensureTopic("t");
        }
        topic = Slipring.connect(directory).attach("t");
    }

    @AfterAll
    static void detach() {
        topic.close();
    }

    @Test
    void tellsInterleavingsApart() {
        DemoChecker one = check(message(1, 0), message(1, 1), message(2, 0), message(2, 1), END);
        DemoChecker other = check(message(1, 0), message(2, 0), message(1, 1), message(2, 1), END);

        assertThat(one.hasEnded()).isTrue();
        assertThat(one.report().order()).isNotEqualTo(other.report().order());
    }

    @Test
    void noticesAChangeToAnyByte() {
        for (int i = 0; i < DemoMessages.length(1, 0); i++) {
            Sent spoiled = message(1, 0);
            spoiled.payload()[i] ^= 0x40;
            assertThatThrownBy(() -> check(spoiled)).as("byte %d", i).hasMessageContaining("mismatch");
        }
    }

    @Test
    void noticesAWrongLength() {
        byte[] whole = message(1, 0).payload();

        assertThatThrownBy(() -> check(new Sent(1, Arrays.copyOf(whole, whole.length - 1))))
                .hasMessageContaining("mismatch");
        assertThatThrownBy(() -> check(new Sent(1, new byte[3]))).hasMessageContaining("mismatch");
    }

    @Test
    void noticesMessagesSkippedRepeatedOrInvented() {
        assertThatThrownBy(() -> check(message(1, 1))).hasMessageContaining("not message 0 of publisher 1");
        assertThatThrownBy(() -> check(message(2, 0), message(2, 0))).hasMessageContaining("not message 1");
        assertThatThrownBy(() -> check(message(3, 0))).hasMessageContaining("no publisher sent");
        assertThatThrownBy(() -> check(message(1, 0), message(1, 1), message(1, 2)))
                .hasMessageContaining("no publisher sent");
    }

    @Test
    void noticesThatTheLastMessageIsMissing() {
        assertThatThrownBy(() -> check(message(1, 0), message(1, 1), message(2, 0), END))
                .hasMessageContaining("only 1 of publisher 2's 2 messages came");
    }

    private static Sent message(int publisher, long sequence) {
        byte[] payload = new byte[DemoMessages.length(publisher, sequence)];
        DemoMessages.write(new UnsafeBuffer(payload), publisher, sequence, 0);
        return new Sent(publisher, payload);
    }

    /** Gives the messages to a checker that expects two from each publisher. */
    private static DemoChecker check(Sent... messages) {
        DemoChecker checker = new DemoChecker(1, 1);
        try (Subscription subscription = topic.subscribe();
                Publisher publisher = topic.publisher()) {
            for (Sent sent : messages) {
                publisher.tryPublish(sent.tag(), sent.payload());
                assertThat(subscription.poll(checker, 1)).isOne();
            }
        }
        return checker;
    }
}
