package dev.slipring.client.internal.rebuild;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.cli.compat.Released;
import dev.slipring.cli.compat.TopicDump;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.rebuild.Rebuild.Step;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A rebuilder that is stopped after each of its steps. It lives in this module for the topics of 0.1.0. */
class RebuildStepTest extends OperatorFixture {
    private static final String TOPIC = "jobs";

    /** Takes a directory, a number of cells and a step, after which it waits for a line. */
    public static void main(String[] arguments) {
        AtomicBoolean stopped = new AtomicBoolean();
        rebuild(Path.of(arguments[0]), Integer.parseInt(arguments[1]), step -> {
            if (step == Step.valueOf(arguments[2]) && !stopped.getAndSet(true)) {
                System.out.println("stopped");
                try {
                    int unused = System.in.read();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        });
    }

    private static void rebuild(Path directory, int cells, Consumer<Step> observer) {
        Rebuild.run(new TopicDirectory(directory), TOPIC, options -> options.cells(cells), Rebuild.PATIENCE, observer);
    }

    private Child stoppedAfter(Step step, int cells) throws Exception {
        Child rebuilder = Child.java(RebuildStepTest.class, directory, cells, step);
        assertThat(rebuilder.readLine()).isEqualTo("stopped");
        return rebuilder;
    }

    private void restoreUpgraded() throws IOException {
        Released.restore(TOPIC, directory);
        run("topic", "upgrade", TOPIC).succeeds();
    }

    private void assertNothingIsLostOrLeftOver() throws IOException {
        assertThat(withoutGeometry(TopicDump.of(directory, TOPIC))).isEqualTo(withoutGeometry(Released.dump(TOPIC)));
        run("check", TOPIC).succeeds();
        new TopicStore(directory).tidy();
        assertThat(directory.toFile().list()).as("the topic and its lock file").hasSize(2);
    }

    private static List<String> withoutGeometry(List<String> dump) {
        return dump.stream().filter(line -> !line.startsWith("geometry")).toList();
    }

    @ParameterizedTest
    @EnumSource(Step.class)
    void killedUpgradeLosesNothing(Step step) throws Exception {
        Released.restore(TOPIC, directory);
        stoppedAfter(step, 8).kill();

        assertThat(slipring.stats(TOPIC).tail()).isEqualTo(107);
        assertNothingIsLostOrLeftOver();
    }

    @ParameterizedTest
    @EnumSource(Step.class)
    void killedResizeLeavesTheOldTopicOrTheNew(Step step) throws Exception {
        restoreUpgraded();
        stoppedAfter(step, 64).kill();

        assertThat(slipring.stats(TOPIC).options().cells()).isEqualTo(step.compareTo(Step.RENAMED) < 0 ? 8 : 64);
        assertNothingIsLostOrLeftOver();
    }

    @ParameterizedTest
    @EnumSource(Step.class)
    void twoRebuildersBothTakeEffect(Step step) throws Exception {
        Released.restore(TOPIC, directory);
        try (Child first = stoppedAfter(step, 64);
                Run second = run("topic", "resize", TOPIC, "--arena", "128k").start()) {
            if (step == Step.OPENED || step.compareTo(Step.RENAMED) >= 0) {
                second.succeeds();
            } else {
                awaitThreadIn(Lockout.class);
            }
            first.writeLine("");
            assertThat(first.waitFor()).as(first.errors()).isZero();
            second.succeeds();
        }

        TopicOptions options = slipring.stats(TOPIC).options();
        assertThat(options.cells()).isEqualTo(64);
        assertThat(options.arenaBytes()).isEqualTo(128 << 10);
        assertNothingIsLostOrLeftOver();
    }

    @Test
    void attachKeepsToItsTimeoutWhileARivalIsPaused() throws Exception {
        Released.restore(TOPIC, directory);
        try (Child rival = stoppedAfter(Step.FILLED, 8)) {
            long start = System.nanoTime();
            assertThatThrownBy(() -> slipring.attach(TOPIC, Duration.ofMillis(100)))
                    .hasMessageContaining("another process is upgrading");
            assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(Rebuild.PATIENCE);

            rival.writeLine("");
            slipring.attach(TOPIC, Await.PATIENCE).close();
            assertThat(rival.waitFor()).isZero();
        }
        assertNothingIsLostOrLeftOver();
    }

    private static void awaitThreadIn(Class<?> type) {
        Await.until(
                "a thread in " + type,
                () -> Thread.getAllStackTraces().values().stream()
                        .flatMap(Arrays::stream)
                        .anyMatch(frame -> frame.getClassName().equals(type.getName())));
    }

    @ParameterizedTest
    @EnumSource(Step.class)
    void idleAttachmentGetsAnErrorOrStopsTheResize(Step step) throws Exception {
        restoreUpgraded();
        Topic idle = slipring.attach(TOPIC);
        AtomicBoolean tried = new AtomicBoolean();
        if (step.compareTo(Step.CLIENTS_EXCLUDED) < 0) {
            Publisher[] opened = new Publisher[1];
            assertThatThrownBy(() -> rebuild(directory, 64, done -> {
                        if (done == step) {
                            opened[0] = idle.publisher();
                        }
                    }))
                    .hasMessageContaining("in use by a publisher");
            opened[0].close();
        } else {
            rebuild(directory, 64, done -> {
                if (done == step) {
                    Reason reason = step.compareTo(Step.RENAMED) < 0 ? Reason.IN_USE : Reason.TOPIC_GONE;
                    assertFails(idle::publisher, reason);
                    assertFails(idle::subscribe, reason);
                    tried.set(true);
                }
            });
            assertThat(tried).isTrue();
            assertFails(idle::publisher, Reason.TOPIC_GONE);
        }
        idle.close();
        assertNothingIsLostOrLeftOver();
    }

    private static void assertFails(Runnable call, Reason reason) {
        assertThatThrownBy(call::run)
                .isInstanceOfSatisfying(
                        SlipringException.class, e -> assertThat(e.reason()).isEqualTo(reason));
    }

    @Test
    void topicThatIsRemovedDuringTheCopyStaysRemoved() throws Exception {
        Path file = Released.restore(TOPIC, directory);
        assertFails(
                () -> rebuild(directory, 8, step -> {
                    if (step == Step.FILLED) {
                        assertThat(file.toFile().delete()).isTrue();
                    }
                }),
                Reason.NOT_FOUND);
        assertThat(file).doesNotExist();
    }

    @Test
    void draftThatIsSweptAwayIsMadeAgain() throws Exception {
        Released.restore(TOPIC, directory);
        AtomicBoolean swept = new AtomicBoolean();
        rebuild(directory, 8, step -> {
            if (step == Step.FENCED && !swept.get()) {
                swept.set(directory
                        .toFile()
                        .listFiles((in, name) -> name.startsWith(".draft-"))[0]
                        .delete());
            }
        });
        assertThat(swept).isTrue();
        assertNothingIsLostOrLeftOver();
    }

    @Test
    void upgradeThatFailsAtTheRenameLeavesTheFileAsItWas() throws Exception {
        Path file = Released.restore(TOPIC, directory);
        byte[][] before = new byte[1][];
        assertThatThrownBy(() -> rebuild(directory, 8, step -> {
                    if (step == Step.FILLED) {
                        before[0] = bytesOf(file);
                    } else if (step == Step.FENCED) {
                        assertThat(bytesOf(file)).isNotEqualTo(before[0]);
                        throw new IllegalStateException("no rename");
                    }
                }))
                .hasMessage("no rename");
        assertThat(file).hasBinaryContent(before[0]);
    }

    private static byte[] bytesOf(Path file) {
        try {
            return Files.readAllBytes(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
