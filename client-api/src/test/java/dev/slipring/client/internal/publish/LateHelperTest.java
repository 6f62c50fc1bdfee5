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
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A thread that comes to a claim's buffer only after the claim has ended. */
class LateHelperTest {
    private Slipring slipring;
    private Publisher publisher;

    @BeforeEach
    void open(@TempDir Path directory) {
        new TopicStore(directory).create("ticks", TopicOptions.defaults(), Sharing.PRIVATE);
        slipring = Slipring.connect(directory);
        publisher = slipring.attach("ticks").publisher();
    }

    @AfterEach
    void close() {
        slipring.close();
    }

    @Test
    void helperThatWasRefusedStaysOutOfTheNextClaim() throws Exception {
        Claim first = publisher.claim(100, PATIENCE);
        MutableDirectBuffer kept = first.buffer();
        first.abort();
        assertRefusesAnotherThread(kept);

        Claim second = publisher.claim(100, PATIENCE);

        assertRefusesAnotherThread(kept);
        second.abort();
    }

    @Test
    void helperThatAskedForTheBufferTooLateStaysOutOfTheNextClaim() throws Exception {
        Claim first = publisher.claim(100, PATIENCE);
        first.abort();
        MutableDirectBuffer late = CompletableFuture.supplyAsync(first::buffer).join();

        Claim second = publisher.claim(100, PATIENCE);

        assertRefusesAnotherThread(late);
        CompletableFuture.runAsync(first::abort).join();
        assertThat(second.tryCommit(0)).isZero();
    }

    private static void assertRefusesAnotherThread(MutableDirectBuffer buffer) {
        assertThatThrownBy(CompletableFuture.runAsync(() -> buffer.putLong(0, 1))::join)
                .hasCauseInstanceOf(IndexOutOfBoundsException.class);
    }
}
