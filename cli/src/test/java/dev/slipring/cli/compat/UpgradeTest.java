package dev.slipring.cli.compat;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.cli.Main;
import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.internal.os.Platform;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code .ci/check-compat} has the cases that need a live process of 0.1.0. */
class UpgradeTest extends OperatorFixture {
    private static final String TOPICS = "dev.slipring.cli.compat.Released#topics";
    private static final int HOME = 256;

    @Test
    void wholeDirectoryIsUpgradedOncePastATopicThatCannotBe() throws IOException {
        createDamaged("damaged");
        Released.restore("jobs", directory);
        Path values = Released.restore("values", directory);

        assertThat(run("topic", "upgrade").exits(Exit.FAILED).err())
                .contains("'damaged'", "upgraded topic 'jobs'", "upgraded topic 'values'");

        Object inode = Files.getAttribute(values, "unix:ino");
        assertThat(run("topic", "upgrade", "values").succeeds().err()).contains("up to date");
        assertThat(Files.getAttribute(values, "unix:ino")).isEqualTo(inode);
        run("topic", "upgrade", "missing").exits(Exit.FAILED);
        run("topic", "upgrade", "../values").exits(Exit.USAGE);
    }

    @ParameterizedTest
    @MethodSource(TOPICS)
    void resizeUpgradesAndKeepsEverythingThereAndBack(String topic) throws IOException {
        Released.restore(topic, directory);
        int cells = slipring.stats(topic).options().cells();

        assertThat(run("topic", "resize", topic, "--cells", 2048, "--cell-size", 128, "--max-subscriptions", 20)
                        .succeeds()
                        .err())
                .contains("resized", "upgraded");
        run("check", topic).succeeds();
        run("topic", "resize", topic, "--cells", cells, "--cell-size", 512, "--max-subscriptions", 8)
                .succeeds();

        assertThat(TopicDump.of(directory, topic)).isEqualTo(Released.dump(topic));
    }

    @Test
    void countersGoOn() throws IOException {
        Released.restore("messages", directory);
        run("topic", "upgrade").succeeds();

        assertThat(slipring.stats("messages").attaches()).isEqualTo(8);
        assertThat(slipring.stats("messages").revocations()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"rw-------", "rw-rw----", "rw-r--r--"})
    void ownerGroupAndModeStay(String mode) throws IOException {
        Path file = Released.restore("empty", directory);
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(mode));
        if (Platform.userId() == 0) {
            Files.setAttribute(file, "unix:uid", 61001);
            Files.setAttribute(file, "unix:gid", 61002);
        }
        Map<String, Object> before = Files.readAttributes(file, "unix:uid,gid,mode");

        run("topic", "upgrade", "empty").succeeds();
        run("topic", "resize", "empty", "--cells", 64).succeeds();

        assertThat(Files.readAttributes(file, "unix:uid,gid,mode")).isEqualTo(before);
    }

    @Test
    void linkToATopicStaysALink() throws IOException {
        Path file = Released.restore("jobs", directory.resolve("elsewhere"));
        Path link = Files.createSymbolicLink(directory.resolve("jobs.topic"), file);

        run("topic", "upgrade", "jobs").succeeds();

        assertThat(link).isSymbolicLink();
        assertThat(TopicDump.of(file.getParent(), "jobs")).isEqualTo(Released.dump("jobs"));
    }

    @Test
    void oldTopicCanBeDeletedAsItIs() throws IOException {
        Released.restore("jobs", directory);

        assertThat(run("topic", "delete", "jobs").succeeds().err())
                .contains("2 messages and 5 unfinished jobs of group 'workers'", "8 messages of group 'others'");
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void lackOfRoomIsRefusedAndChangesNothing() throws Exception {
        Path file = Released.restore("jobs", directory);
        Path mount = Files.createDirectory(directory.resolve("mount"));
        boolean mayMount =
                new ProcessBuilder("sh", "-c", "unshare --mount true").start().waitFor() == 0;
        assumeTrue(mayMount || System.getenv("CI") != null, "needs a mount namespace");
        String script = "mount -t tmpfs -o size=200k small \"$0\" && cp \"$1\" \"$0\" && shift && \"$@\";"
                + " echo $?; ls -A \"$0\" | grep -c draft; cmp -i " + (HOME + Long.BYTES) + " \"$0\"/jobs.topic "
                + file;
        List<String> command = Child.javaCommand(Main.class, "topic", "upgrade", "jobs", "--dir", mount);
        command.addAll(0, List.of("unshare", "--mount", "sh", "-c", script, mount.toString(), file.toString()));

        try (Child child = Child.start(new ProcessBuilder(command))) {
            assertThat(child.readAll()).containsExactly("1", "0");
            assertThat(child.waitFor()).isZero();
            assertThat(child.errors()).contains("cannot upgrade topic 'jobs'", "beside the old one", "Make room");
        }
    }

    @Test
    void truncatedFileIsRefused() throws IOException {
        Path file = Released.restore("jobs", directory);
        Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 300));

        for (String command : List.of("stat", "tail", "check")) {
            Run run = run(command, "jobs").exits(Exit.FAILED);
            assertThat(run.out() + run.err()).contains("300 bytes");
        }
        assertThat(file).hasSize(300);
    }

    @ParameterizedTest
    @ValueSource(strings = {"messages", "jobs", "values"})
    void damagedWordIsRefusedOrCarriedOverAndNeverCrashes(String topic) throws IOException {
        Path file = Released.restore(topic, directory);
        byte[] sound = Files.readAllBytes(file);
        // The bytes that say something, but for the arena's.
        int[] used = IntStream.range(HOME + Long.BYTES, sound.length)
                .filter(at -> sound[at] != 0 && (at < 64 << 10 || at >= 128 << 10))
                .toArray();
        Random random = new Random(1);
        int refused = 0;
        for (int round = 0; round < 150; round++) {
            byte[] damaged = sound.clone();
            damaged[used[random.nextInt(used.length)] & -Long.BYTES | random.nextInt(Long.BYTES)] ^=
                    (byte) (1 << random.nextInt(Byte.SIZE));
            Path in = Files.createDirectory(directory.resolve("round-" + round));
            Files.write(in.resolve(file.getFileName()), damaged);

            Run stat = Run.in(in, "stat", topic);
            Run upgrade = Run.in(in, "topic", "upgrade", topic);
            if (stat.exitCode() != Exit.DONE) {
                assertThat(stat.err()).contains("is damaged");
            }
            if (upgrade.exitCode() != Exit.DONE) {
                assertThat(upgrade.err()).contains("is damaged");
                byte[] after = Files.readAllBytes(in.resolve(file.getFileName()));
                System.arraycopy(damaged, HOME, after, HOME, Long.BYTES);
                assertThat(after).isEqualTo(damaged);
                refused++;
            }
        }
        assertThat(refused).isPositive();
    }
}
