package dev.slipring.cli.command.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.slipring.cli.Main;
import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.SubscriptionLoop;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.os.Platform;
import dev.slipring.recording.Recording;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BrokerCommandTest extends OperatorFixture {
    private static final String SMALL = "topics:\n  t:\n    cells: 8\n    arena: 64k\n";

    private Path config(String text) throws IOException {
        return Files.writeString(directory.resolve("topics.yaml"), text);
    }

    @ParameterizedTest
    @CsvSource({"UTF-8, ''", "UTF-8, \ufeff", "UTF-16LE, \ufeff", "UTF-16BE, \ufeff", "windows-1252, ''"})
    void fileIsReadAsEditorsSaveIt(String charset, String mark) throws IOException {
        String text = mark + "# Zürich\r\ntopics:\r\n  007:\r\n  no: &big {arena: 64 MiB, cells: '16'}\r\n  md.x: *big";
        Path file = Files.write(directory.resolve("topics.yaml"), text.getBytes(Charset.forName(charset)));
        TopicOptions big = TopicOptions.defaults().arenaBytes(64 << 20).cells(16);

        assertThat(BrokerConfig.read(file).topics())
                .map(topic -> topic.name() + " " + topic.options())
                .containsExactly("007 " + TopicOptions.defaults(), "no " + big, "md.x " + big);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "\"    cell: 8\"               | 5: unknown key 'cell'",
                "\"    cells: 16\"             | 5: 'cells' is given twice",
                "\"    max-retained: 1,000\"   | 5: max-retained: '1,000' is not a whole number",
                "\"    max-retained: 0\"       | 5: max-retained: the number of retained messages must be from 1",
                "\"    max-retained:\"         | 5: 'max-retained' needs one value",
                "\"    value-size: 64\"        | 5: value-size: value-size needs last-values",
                "\"    last-values: 0\"        | 5: last-values: the number of last values must be from 1",
                "\"  u:\n    arena: 1.5m\"     | 6: arena: '1.5m' is not a size",
                "\"  ../u:\"                   | 5: ../u: '../u' is not a valid topic name",
                "\"  u: 64m\"                  | 5: expected lines such as 'arena: 64m' under 'u'",
                "\"\tu:\"                      | 5: not valid YAML",
                "\"  u\007:\"                  | 5: the character U+0007 is not allowed",
                "\"    record:\"               | 5: 'record' needs a directory",
                "\"    record: ~/t\"           | 5: 'record' needs a path",
                "\"    record: {dir: t}\"      | 5: unknown key 'dir'",
                "\"    record: {keep-age: 7}\" | 5: keep-age: '7' is not a duration",
                "\"    record: {keep-size: 1}\"| 5: keep-size: the size to keep must be at least 1 MiB",
                "\"    record: {lossy: 2}\"    | 5: 'lossy' is true or false",
                "\"    record: r\n  u: {record: ./r}\" | 6: topic 't' is recorded to",
                "\"metrics: 9464\"             | 5: unknown key 'metrics'",
                "\"share-group: no-such-one\"  | 5: share-group: there is no Unix group"
            })
    void mistakeIsRefusedWithItsLineBeforeAnythingIsCreated(String lines, String message) throws IOException {
        Path file = config(SMALL + lines + "\n");
        assertThat(run("broker", "--config", file).exits(Exit.FAILED).err()).contains(file + ":" + message);
        assertThat(directory.toFile().list()).containsExactly("topics.yaml");
    }

    @Test
    void pathInAnotherEncodingIsRefused() throws IOException {
        byte[] text = (SMALL + "    record: aufträge\n").getBytes(Charset.forName("windows-1252"));
        Path file = Files.write(directory.resolve("topics.yaml"), text);
        assertThat(run("broker", "--config", file).exits(Exit.FAILED).err()).contains(file + ":5: ", "not UTF-8");
    }

    @Test
    void lastValuesAreJudgedTogetherInEitherOrder() throws IOException {
        Path file = config(
                "topics:\n  a: {last-values: 2000000, value-size: 8}\n  b: {value-size: 8, last-values: 2000000}");
        assertThat(BrokerConfig.read(file).topics())
                .hasSize(2)
                .allMatch(
                        topic -> topic.options().equals(TopicOptions.defaults().lastValues(2_000_000, 8)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"--metrics=65536", "--metrics=localhost", "--metrics=:9464", "--metrics=::1:9", "--cpu=-1"})
    void badOptionIsAUsageError(String option) {
        assertThat(run("broker", option).exits(Exit.USAGE).err()).contains(option.substring(0, option.indexOf('=')));
    }

    /** The flag stands for the runnable jar's Enable-Native-Access. */
    private Child broker(List<String> prefix, Object... options) throws IOException {
        List<String> command = Child.javaCommand(Main.class, "broker", "--dir", directory, "--config", config(SMALL));
        command.add(1, "--enable-native-access=ALL-UNNAMED");
        command.addAll(0, prefix);
        List.of(options).forEach(option -> command.add(option.toString()));
        return Child.start(new ProcessBuilder(command));
    }

    private static String status(Path process, String field) throws IOException {
        return Files.readString(process.resolve("status")).replaceAll("(?s).*\n" + field + ":\\s*(\\S+).*", "$1");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void everyOptionTakesEffectWithoutAWarningAndSigtermEndsItCleanly() throws Exception {
        String cpu = status(Path.of("/proc/self"), "Cpus_allowed_list").replaceAll(".*[-,]", "");
        try (Child broker = broker(List.of(), "--metrics", 0, "--mlock", "--cpu", cpu)) {
            Await.until(
                    "the broker",
                    () -> broker.errors().contains("ready") || !broker.process().isAlive());
            assertThat(broker.errors()).contains("serving metrics at http://127.0.0.1:", "t: created", "ready");

            Path process = Path.of("/proc/" + broker.process().pid());
            assertThat(Long.parseLong(status(process, "VmLck")) * 1024)
                    .isGreaterThanOrEqualTo(slipring.stats("t").fileBytes());
            assertThat(status(process, "Cpus_allowed_list")).isEqualTo(cpu);
            assertThat(run("doctor").succeeds().out()).containsPattern("broker +running");

            broker.signal("TERM");
            assertThat(broker.waitFor()).isZero();
            assertThat(broker.errors().lines()).allMatch(line -> line.matches("\\S+ INFO .*"));
        }
    }

    @Test
    void recordKeyRecordsTheTopicAndItsMetricsSayHowFar() throws Exception {
        Path file =
                config(SMALL + "    record: {to: kept/t, keep-size: 1g}\n  u: {record: {to: kept/u, lossy: true}}\n");
        try (Child broker = Child.java(Main.class, "broker", "--dir", directory, "--config", file, "--metrics", 0)) {
            Await.until(
                    "the broker",
                    () -> broker.errors().contains("ready in")
                            || !broker.process().isAlive());
            run("publish", "t", "--sync").input("x\n".repeat(20)).succeeds();

            URL url = URI.create(broker.errors().replaceAll("(?s).*(http://\\S+).*", "$1"))
                    .toURL();
            try (InputStream in = url.openConnection(Proxy.NO_PROXY).getInputStream()) {
                assertThat(new String(in.readAllBytes(), UTF_8))
                        .containsPattern("slipring_recorder_synced_position\\S+topic=\"t\"} 20.0")
                        .containsPattern("slipring_recorder_lag\\S+topic=\"t\"} 0.0")
                        .containsPattern("slipring_recorder_bytes\\S+topic=\"t\"} [1-9]")
                        .containsPattern("slipring_recorder_up\\S+topic=\"u\"} 1.0");
            }

            // It makes way for a resize, as does a loop in another process.
            try (SubscriptionLoop loop = SubscriptionLoop.attaching(
                    slipring, "t", SubscriptionOptions.lossless(), message -> {}, error -> {})) {
                loop.start();
                run("topic", "resize", "t", "--cells", "128").succeeds();
            }
            run("publish", "t", "--sync").input("y\n").succeeds();
            broker.kill();
        }
        assertThat(Recording.open(directory.resolve("kept/t")).verify(gap -> fail("a gap: " + gap)))
                .isEqualTo(21);
    }

    @Test
    void recordingThatCannotBeWrittenStopsTheStartWithItsLine() throws IOException {
        Path file = config(SMALL + "    record: topics.yaml\n");
        assertThat(run("broker", "--config", file).exits(Exit.FAILED).err()).contains(file + ":5: ");
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void refusedMemoryLockSaysHowToRaiseTheLimit() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/setpriv")), "needs prlimit and setpriv, of util-linux");
        List<String> limited = new ArrayList<>(List.of("prlimit", "--memlock=65536"));
        if (Platform.userId() == 0) {
            limited.addAll(List.of("setpriv", "--bounding-set=-ipc_lock", "--inh-caps=-ipc_lock"));
        }
        try (Child broker = broker(limited, "--mlock")) {
            assertThat(broker.waitFor()).isEqualTo(Exit.FAILED);
            assertThat(broker.errors()).contains("of topic 't' in memory: the system refused", "LimitMEMLOCK");
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void missingCpuIsRefusedWithThoseThereAre() throws Exception {
        try (Child broker = broker(List.of(), "--cpu", 8191)) {
            assertThat(broker.waitFor()).isEqualTo(Exit.FAILED);
            assertThat(broker.errors())
                    .contains("cannot run on CPU 8191: the system refused. This process has the CPUs");
        }
    }
}
