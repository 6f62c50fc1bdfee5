package dev.slipring.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.internal.admin.TopicStore;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CellSizeTest extends TopicFixture {
    @ParameterizedTest
    @ValueSource(ints = {64, 128, 256, 512})
    void everyKindOfSubscriptionGetsEveryLengthByEveryRoute(int cellSize) {
        Topic topic = create(SMALL.cellSize(cellSize).lastValues(1, 1024));
        Publisher publisher = topic.publisher();
        List<Subscription> subscriptions = List.of(
                topic.subscribe(),
                topic.subscribe(SubscriptionOptions.lossy()),
                topic.subscribe(SubscriptionOptions.durable("d")),
                topic.subscribe(SubscriptionOptions.group("g")));
        LastValues values = topic.lastValues();
        for (int length = 0; length < cellSize + 32; length++) {
            byte[] payload = pattern(7, length);
            publisher.tryPublish(7, payload);
            Claim claim = publisher.tryClaim(length + length % 2 * cellSize);
            claim.buffer().putBytes(0, payload);
            claim.truncate(length);
            claim.tryCommit(7);
            Batch batch = publisher.batch();
            batch.claim(7, length).putBytes(0, payload);
            batch.tryCommit();

            for (Subscription subscription : subscriptions) {
                List<RetainedMessage> kept = new ArrayList<>();
                assertThat(subscription.poll(message -> kept.add(message.retain()), 9))
                        .isEqualTo(3);
                for (RetainedMessage message : kept) {
                    assertThat(bytes(message.payload())).isEqualTo(payload);
                    message.close();
                }
            }
            values.lookUp(7);
            assertThat(bytes(values.value())).isEqualTo(payload);
            assertThat(new TopicStore(directory).check("t").problems()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {64, 128, 256, 512})
    void messageThatFitsItsCellTakesNothingOfTheArena(int cellSize) {
        Topic topic = create(SMALL.cellSize(cellSize));
        Publisher publisher = topic.publisher();

        publish(publisher, 0, 1, cellSize - 16);
        assertThat(slipring.stats("t").arenaUsedBytes()).isZero();
        publish(publisher, 1, 2, cellSize - 15);
        assertThat(slipring.stats("t").arenaUsedBytes()).isPositive();
        assertThat(slipring.stats("t").options().cellSize()).isEqualTo(cellSize);
    }

    @Test
    void otherSizesAreRefused() {
        assertThatThrownBy(() -> SMALL.cellSize(100)).hasMessageContaining("64, 128, 256 or 512");
        assertThatThrownBy(() -> SMALL.cellSize(1024)).hasMessageContaining("64, 128, 256 or 512");
        assertThatThrownBy(() -> SMALL.cellSize(128).cells(1 << 23)).hasMessageContaining("512 MiB");
        assertThatThrownBy(() -> SMALL.cells(1 << 23).cellSize(128)).hasMessageContaining("512 MiB");
    }
}
