package dev.slipring.client;

import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Deleting, restoring and tidying the files of topics. */
class DeletionTest extends TopicFixture {
    private TopicStore store() {
        return new TopicStore(directory);
    }

    @Test
    void noPublishSucceedsOnceDeleteHasReturned() throws Exception {
        Topic topic = create(SMALL);
        Publisher shared = topic.publisher();
        Claim claim = topic.publisher().claim(1000, PATIENCE);
        Batch batch = shared.batch().add(0, new byte[1]);
        Publisher exclusive = create("u", SMALL).exclusivePublisher();
        store().delete("t", true);
        store().delete("u", true);

        assertFails(() -> shared.tryPublish(0, new byte[1]), Reason.TOPIC_GONE, "topic 't' was deleted");
        assertFails(() -> claim.tryCommit(0), Reason.TOPIC_GONE, "topic 't'");
        assertFails(batch::tryCommit, Reason.TOPIC_GONE, "topic 't'");
        assertFails(() -> exclusive.tryPublish(0, new byte[1000]), Reason.TOPIC_GONE, "topic 'u'");
        assertFails(topic::endPosition, Reason.TOPIC_GONE, "topic 't' was deleted");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void topicWhoseHeaderIsDamagedStopsItsPublishersToo() throws IOException {
        Publisher publisher = create(SMALL).publisher();
        try (FileChannel channel = FileChannel.open(directory.resolve("t.topic"), StandardOpenOption.WRITE)) {
            channel.write(ByteBuffer.allocate(4));
        }
        store().delete("t", true);
        assertFails(() -> publisher.tryPublish(0, new byte[1]), Reason.TOPIC_GONE, "topic 't'");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void sleeperIsToldAndLeavesNoSocket() throws Exception {
        Subscription subscription = create(SMALL).subscribe();
        Future<Integer> sleeper = inThread(() -> subscription.poll(message -> {}, 1, Duration.ofDays(1)));
        Await.until("the socket", () -> files().stream().anyMatch(file -> file.endsWith(".sock")));
        store().delete("t", true);
        assertThatThrownBy(sleeper::get).hasMessageContaining("topic 't' was deleted");
        subscription.close();
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void hardLinkToADeletedTopicIsATopicOfItsOwn() throws IOException {
        Publisher old = create(SMALL).publisher();
        publish(old, 0, 3, 1000);
        Files.createLink(directory.resolve("backup.topic"), directory.resolve("t.topic"));
        store().delete("t", true);

        assertKeepsAndTakesMessages("backup");
        assertFails(() -> old.tryPublish(0, new byte[1]), Reason.TOPIC_GONE, "topic 't'");
    }

    @Test
    void deletingASymbolicLinkLeavesItsTopic() throws IOException {
        Publisher publisher = create(SMALL).publisher();
        Files.createSymbolicLink(directory.resolve("alias.topic"), Path.of("t.topic"));
        store().delete("alias", true);
        publish(publisher, 0, 1, 10);
        assertThat(slipring.topics()).containsExactly("t");
    }

    /** Writing a backup over the old file keeps its inode number, as a restore often does by chance. */
    @Test
    void backupRestoredToItsOldInodeOpensWithItsMessages() throws IOException {
        Topic topic = create(SMALL);
        topic.subscribe();
        publish(topic.exclusivePublisher(), 0, 3, 1000);
        byte[] backup = Files.readAllBytes(directory.resolve("t.topic"));
        topic.close();
        Files.delete(lock());
        Files.write(directory.resolve("t.topic"), backup);

        assertKeepsAndTakesMessages("t");
        assertThat(files()).as("the topic and one lock file").hasSize(2);
    }

    @Test
    void renewalThatDiedAfterRetiringIsTakenUpByTheNext() throws IOException {
        try (Topic topic = create(SMALL)) {
            publish(topic.exclusivePublisher(), 0, 3, 1000);
        }
        try (TopicFile file = TopicFile.open(new TopicDirectory(directory), "t", true)) {
            file.retire();
            Liveness.Hold pausedRenewer = TopicLock.excludeReplacers("t", file.sideFiles());
            assertFails(() -> slipring.attach("t", Duration.ofMillis(5)), Reason.IN_USE, "restored");
            pausedRenewer.release();
        }
        assertKeepsAndTakesMessages("t");
    }

    private void assertKeepsAndTakesMessages(String name) {
        Topic topic = slipring.attach(name);
        Subscription subscription =
                topic.subscribe(SubscriptionOptions.lossless().fromEarliest());
        publish(topic.exclusivePublisher(), 3, 4, 1000);
        assertThat(pollAll(subscription)).containsExactly(0, 1, 2, 3);
        assertThat(store().check(name).problems()).isEmpty();
    }

    @Test
    void damagedAndUnreadableFilesDoNotStopTidying() throws IOException {
        Publisher publisher = create(SMALL).publisher();
        Path kept = lock();
        create("gone", SMALL).close();
        Files.delete(directory.resolve("gone.topic"));
        Files.writeString(directory.resolve("junk.topic"), "junk");
        Files.createDirectory(directory.resolve("folder.topic"));
        Files.createSymbolicLink(directory.resolve("loop.topic"), Path.of("loop.topic"));

        store().tidy();
        assertThat(lock()).isEqualTo(kept);
        publish(publisher, 0, 1, 10);
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void creatingAndDeletingReadNoOtherTopic() throws IOException {
        TopicOptions tiny = SMALL.maxPublishers(1).maxSubscriptions(1);
        for (int i = 0; i < 200; i++) {
            create("t" + i, tiny).close();
        }
        store().delete("t0", false);
        long before = readCalls();
        store().create("one-more", tiny, Sharing.PRIVATE);
        store().delete("t1", false);
        assertThat(readCalls() - before).isLessThan(100);
    }

    private static long readCalls() throws IOException {
        return Files.readAllLines(Path.of("/proc/thread-self/io")).stream()
                .filter(line -> line.startsWith("syscr: "))
                .mapToLong(line -> Long.parseLong(line.substring("syscr: ".length())))
                .sum();
    }

    @Test
    void filesOfAnAttachedTopicNeverLookOld() throws IOException {
        create(SMALL).close();
        List<Path> files = List.of(directory.resolve("t.topic"), lock());
        for (Path file : files) {
            Files.setLastModifiedTime(file, FileTime.fromMillis(0));
        }
        slipring.attach("t");
        Await.until(
                "fresh times",
                () -> files.stream().allMatch(file -> file.toFile().lastModified() > 0));
    }

    @Test
    void interruptEndsOnlyTheCallsThatWait() {
        create(SMALL).close();
        Thread.currentThread().interrupt();
        Topic topic = slipring.attach("t");
        assertThatThrownBy(() -> topic.drain(PATIENCE)).isInstanceOf(InterruptedException.class);
        Thread.currentThread().interrupt();
        assertThatThrownBy(() -> slipring.attach("t", PATIENCE)).isInstanceOf(InterruptedException.class);
        Thread.currentThread().interrupt();
        store().delete("t", false);
        assertThat(Thread.interrupted()).isTrue();
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void droppedPublishersMakeWayForNewOnes() {
        Topic topic = create(SMALL.maxPublishers(2));
        Publisher kept = topic.publisher();
        for (int i = 0; i < 3; i++) {
            slipring.attach("t").publisher();
        }
        Publisher second = topic.publisher();
        assertFails(topic::publisher, Reason.LIMIT_REACHED, "2 open publishers");
        publish(kept, 0, 1, 10);
        publish(second, 1, 2, 10);
    }

    private List<String> files() {
        return List.of(directory.toFile().list());
    }

    private Path lock() {
        List<String> locks =
                files().stream().filter(file -> file.endsWith(".lock")).toList();
        assertThat(locks).hasSize(1);
        return directory.resolve(locks.get(0));
    }
}
