package dev.slipring.client.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.publish.TopicPublisher;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An opener that is paused while somebody else changes the topic. */
class AttachmentTest {
    @TempDir
    private Path directory;

    private TopicStore store;
    private Attachment attachment;

    @BeforeEach
    void createTopic() {
        store = new TopicStore(directory);
        store.create("t", TopicOptions.defaults().cells(64).arenaBytes(64 << 10), Sharing.PRIVATE);
    }

    @AfterEach
    void detach() {
        if (attachment != null && attachment.shut()) {
            Attachment.closeAll(List.of(attachment));
        }
    }

    @Test
    void topicThatIsResizedMeanwhileIsFound() {
        attachment = attachDuring(() -> store.rebuild("t", old -> old.cells(128)));

        assertThat(attachment.shared.options.cells()).isEqualTo(128);
    }

    @Test
    void topicThatIsDeletedMeanwhileIsNot() {
        // Without a lock file to miss, the opener counts as having attached before the deletion.
        attachment = attachDuring(() -> {});

        assertThatThrownBy(() -> attachDuring(() -> store.delete("t", false)))
                .isInstanceOfSatisfying(
                        SlipringException.class, e -> assertThat(e.reason()).isEqualTo(Reason.NOT_FOUND));
    }

    @Test
    void seatsThatARebuilderHeldUntilJustNowAreNotAFullTable() {
        AtomicBoolean first = new AtomicBoolean(true);
        attachment = attachDuring(() -> {});

        TopicPublisher publisher = attachment.open(
                () -> {
                    if (first.getAndSet(false)) {
                        throw attachment.shared.failure(Reason.LIMIT_REACHED, "has no free seat.");
                    }
                    return TopicPublisher.open(attachment.shared, false);
                },
                TopicPublisher::client);

        assertThat(attachment.openPublishers()).containsExactly(publisher.client());
    }

    private Attachment attachDuring(Runnable change) {
        AtomicBoolean pending = new AtomicBoolean(true);
        return Attachment.of(() -> {
            TopicFile file = TopicFile.open(new TopicDirectory(directory), "t", true);
            if (pending.getAndSet(false)) {
                change.run();
            }
            return file;
        });
    }
}
