package dev.slipring.client.internal.publish;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.agrona.MutableDirectBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A thread that comes to a claim's buffer only after the claim has ended. */
class LateHelperTest {
    @Test
    void helperThatWasRefusedStaysOutOfTheNextClaim(@TempDir Path directory) throws Exception {
        new TopicStore(directory).create("ticks", TopicOptions.defaults(), Sharing.PRIVATE);
        try (Slipring slipring = Slipring.connect(directory)) {
            Publisher publisher = slipring.attach("ticks").publisher();
            Claim first = publisher.claim(100, PATIENCE);
            MutableDirectBuffer kept = first.buffer();
            first.abort();
            assertRefusesAnotherThread(kept);

            Claim second = publisher.claim(100, PATIENCE);

            assertRefusesAnotherThread(kept);
            second.abort();
        }
    }

    @Test
    void helperThatAskedForTheBufferTooLateStaysOutOfTheNextClaim(@TempDir Path directory) throws Exception {
        new TopicStore(directory).create("ticks", TopicOptions.defaults(), Sharing.PRIVATE);
        try (Slipring slipring = Slipring.connect(directory)) {
            Publisher publisher = slipring.attach("ticks").publisher();
            Claim first = publisher.claim(100, PATIENCE);
            first.abort();
            MutableDirectBuffer late =
                    CompletableFuture.supplyAsync(first::buffer).join();

            Claim second = publisher.claim(100, PATIENCE);

            assertRefusesAnotherThread(late);
            CompletableFuture.runAsync(first::abort).join();
            assertThat(second.tryCommit(0)).isZero();
        }
    }

    private static void assertRefusesAnotherThread(MutableDirectBuffer buffer) {
        assertThatThrownBy(CompletableFuture.runAsync(() -> buffer.putLong(0, 1))::join)
                .hasCauseInstanceOf(IndexOutOfBoundsException.class);
    }
}
