package dev.slipring.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MessageTest extends TopicFixture {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 500})
    void givesItsBytesAndTextWhetherRealOrMadeForATest(int repeats) {
        String text = "é€𝄞".repeat(repeats);
        byte[] bytes = text.getBytes(UTF_8);
        MessageHandler check = message -> {
            assertThat(message.tag()).isEqualTo(7);
            assertThat(message.length()).isEqualTo(bytes.length);
            assertThat(message.bytes()).isEqualTo(bytes).isNotSameAs(bytes);
            assertThat(message.text()).isEqualTo(text);
            RetainedMessage retained = message.retain();
            assertThat(retained.bytes()).isEqualTo(bytes);
            assertThat(retained.text()).isEqualTo(text);
            retained.close();
            assertThat(retained.text()).isEmpty();
        };
        Topic topic = create(SMALL);
        Subscription subscription = topic.subscribe();
        topic.publisher().tryPublish(7, bytes);

        assertThat(subscription.poll(check, 1)).isOne();
        check.onMessage(Message.of(7, bytes));
    }

    @Test
    void messageForATestKeepsItsOwnCopyAndRefusesWhatNoTopicDelivers() {
        byte[] bytes = {'a', (byte) 0xff};
        Message message = Message.of(1, bytes, 42, 3);
        bytes[0] = 'b';

        assertThat(message.text()).isEqualTo("a\ufffd");
        assertThat(message.deliveryCount()).isEqualTo(3);
        assertThat(message).hasToString("Message[position=42, tag=1, length=2]");
        assertThatIllegalArgumentException().isThrownBy(() -> Message.of(1, bytes, -1, 1));
        assertThatIllegalArgumentException().isThrownBy(() -> Message.of(1, bytes, 0, 0));
    }
}
