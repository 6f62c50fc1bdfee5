package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import org.agrona.IoUtil;
import org.junit.jupiter.api.Test;

class FileSystemTest extends ProcessTest {
    @Test
    void fullFileSystemIsAnErrorAtCreationAndNoFaultLater() throws Exception {
        Path mount = Files.createDirectory(root.resolve("mount"));
        Remote user = puppetUnder(onTmpfs("1m", mount), mount).run("broker");
        int needed = new TopicLayout(SMALL.arenaBytes(2 << 20)).fileBytes();
        assertThat(user.ask("create big 2048"))
                .startsWith("NO_SPACE cannot create topic 'big'")
                .contains("(" + needed + " bytes)", "(1048576 bytes) free");

        user.run("create t 512");
        assertThat(user.ask("fillFileSystem")).isEqualTo("0");
        user.run("publisher", "subscribe group");
        // Far enough to touch every page of the arena.
        for (int first = 0; first < 2 * MANY; first += 50) {
            assertThat(user.run("publish " + first + " 50").ask("read 50"))
                    .isEqualTo(tags(first, 50).toString());
        }
    }

    @Test
    void clientsLearnThatTheirTopicOrItsLockFileHasGone() throws Exception {
        Remote sleeper = puppet();
        losing(sleeper, "was deleted", (file, lock) -> Files.delete(file));
        losing(sleeper, "was replaced by another file", (file, lock) -> replace(file));
        losing(sleeper, "had its lock file deleted", (file, lock) -> Files.delete(lock));
        losing(sleeper, "had its lock file replaced", (file, lock) -> replace(lock));
        losing(sleeper, "was overwritten", (file, lock) -> {
            create("other", SMALL);
            Files.write(file, Files.readAllBytes(directory.resolve("other.topic")), StandardOpenOption.WRITE);
        });
    }

    @Test
    void topicThatLostItsLockFileAdmitsNobodyRatherThanSplit() throws Exception {
        create("victim", SMALL);
        puppet("attach victim", "subscribe lossless").stop();
        Path lock = lockOf("victim");

        Files.delete(lock);
        assertThatThrownBy(() -> slipring.attach("victim")).hasMessageContaining("has lost its lock file");
        Files.createFile(lock);
        assertThatThrownBy(() -> slipring.attach("victim")).hasMessageContaining("has lost its lock file");
    }

    @Test
    void clientStoppedWhileItsDirectoryIsRemadeLearnsOfItAndLeavesTheNewTopicAlone() throws Exception {
        Remote old = puppet("exclusivePublisher", "subscribe lossless").stop();
        IoUtil.delete(directory.toFile(), false);
        create(Puppet.TOPIC, SMALL);
        Publisher publisher = topic().exclusivePublisher();
        Subscription subscription = topic().subscribe();

        old.resume();
        assertThat(old.ask("read 1")).startsWith("TOPIC_GONE topic 't' was replaced");
        assertThat(old.ask("publish 0 1")).startsWith("TOPIC_GONE");
        relayMany(publisher, subscription);
    }

    private interface Mishap {
        void befall(Path file, Path lock) throws IOException;
    }

    private void losing(Remote sleeper, String how, Mishap mishap) throws Exception {
        String name = how.replace(' ', '-');
        create(name, SMALL);
        Publisher publisher = slipring.attach(name).publisher();
        sleeper.run("attach " + name, "subscribe lossless").tell("read 1");
        Path lock = lockOf(name);
        String key = lock.getFileName().toString().replace("lock", "");
        Await.until(
                "the sleeper", () -> files().stream().anyMatch(file -> file.startsWith(key) && file.endsWith(".sock")));

        mishap.befall(directory.resolve(name + ".topic"), lock);
        assertThat(sleeper.answer()).startsWith("TOPIC_GONE topic '" + name + "' " + how);
        Await.until(
                "the publisher to be told",
                () -> catchThrowable(() -> publisher.tryClaim(0).abort()) != null);
        assertThatThrownBy(() -> publish(publisher, 0, 1)).hasMessageContaining("topic '" + name + "' " + how);
    }

    private Path lockOf(String name) {
        String key = TopicFile.open(new TopicDirectory(directory), name, false)
                .sideFiles()
                .key();
        return directory.resolve("." + key + ".lock");
    }

    private void replace(Path file) throws IOException {
        // Reading a lock file would drop this JVM's locks on it, and it is empty anyway.
        Path copy = Files.write(root.resolve("copy"), Files.size(file) == 0 ? new byte[0] : Files.readAllBytes(file));
        Files.move(copy, file, StandardCopyOption.ATOMIC_MOVE);
    }
}
