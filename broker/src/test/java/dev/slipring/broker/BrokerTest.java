package dev.slipring.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Slipring;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BrokerTest {
    private static final TopicOptions SMALL = TopicOptions.defaults().cells(8).arenaBytes(64 << 10);

    @TempDir
    Path directory;

    @Test
    void existingTopicIsNeverReplaced() {
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            assertThat(broker.ensureTopic("t", SMALL)).isTrue();
            long id = slipring.stats("t").id();

            assertThat(broker.ensureTopic("t", SMALL)).isFalse();
            broker.ensureTopic("t");
            assertThatThrownBy(() -> broker.ensureTopic("t", SMALL.cells(16))).hasMessageContaining("another geometry");

            assertThat(slipring.stats("t").id()).isEqualTo(id);
        }
    }

    @Test
    void lastValuesStayKeptWhenATopicWithNoFreeSlotIsEnsuredAgain() {
        TopicOptions options = SMALL.lastValues(4).maxSubscriptions(1);
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            broker.ensureTopic("t", options);
            broker.ensureTopic("t", options);
            try (Broker second = Broker.embedded(directory)) {
                assertThat(second.ensureTopic("t", options)).isFalse();
            }

            assertThat(slipring.stats("t").clients())
                    .map(TopicStats.Client::role)
                    .containsExactly(TopicStats.Role.BROKER);
        }
    }

    @Test
    void topicsOutlastTheBroker() {
        Broker broker = Broker.embedded(directory);
        broker.ensureTopic("t", SMALL);
        broker.close();

        assertThatIllegalStateException().isThrownBy(() -> broker.deleteTopic("t", true));
        try (Slipring slipring = Slipring.connect(directory)) {
            assertThat(slipring.topics()).containsExactly("t");
        }
    }
}
