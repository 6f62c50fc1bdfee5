package dev.slipring.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.SizeConverter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class MainTest {
    @Test
    void helpGoesToStandardOutput() {
        Run run = Run.of("--help").succeeds();
        assertThat(run.out()).contains("Usage: slipring", "Examples:");
        assertThat(run.err()).isEmpty();
    }

    @Test
    void noCommandIsAUsageError() {
        Run run = Run.of().exits(Exit.USAGE);
        assertThat(run.err()).contains("Usage: slipring");
        assertThat(run.out()).isEmpty();
    }

    @Test
    void mistypedCommandGetsASuggestion() {
        assertThat(Run.of("hlep").exits(Exit.USAGE).err())
                .isEqualTo("slipring: unknown command 'hlep'. Did you mean 'help'?\nSee 'slipring --help'.\n");
    }

    @Test
    void versionIsOneLine() {
        assertThat(Run.of("--version").succeeds().out()).startsWith("slipring ").hasLineCount(1);
    }

    @Test
    void mistypedOptionGetsASuggestion() {
        assertThat(Run.of("tail", "t", "--cuont", 1).exits(Exit.USAGE).err())
                .contains("Did you mean '--count'?", "See 'slipring tail --help'.");
    }

    @Test
    void everyCommandHasHelpUnderItsOwnName() {
        for (String name : Commands.classNames().keySet()) {
            assertThat(Run.of(name, "--help").succeeds().out())
                    .startsWith("Usage: slipring " + name)
                    .isEqualTo(Run.of("help", name).succeeds().out());
        }
    }

    @Test
    void stackTraceNeedsVerbose() {
        assertThat(Run.of("publish", "t", "missing").exits(Exit.FAILED).err()).doesNotContain("\tat ");
        assertThat(Run.of("--verbose", "publish", "t", "missing")
                        .exits(Exit.FAILED)
                        .err())
                .contains("\tat ");
        System.clearProperty(LogSetup.VERBOSE);
    }

    @Test
    void argumentWithAnAtSignIsNotExpanded(@TempDir Path temp) throws IOException {
        Path options = Files.writeString(temp.resolve("options"), "--help");
        assertThat(Run.in(temp, "publish", "t", "@" + options)
                        .exits(Exit.FAILED)
                        .err())
                .contains("cannot read '@" + options);
    }

    @Test
    void nameThatCouldLeaveTheDirectoryCreatesNothing(@TempDir Path temp) {
        Run.in(temp.resolve("topics"), "publish", "../t").exits(Exit.USAGE);
        assertThat(temp).isEmptyDirectory();
    }

    @ParameterizedTest
    @CsvSource({
        "0, 0",
        "4096, 4096",
        "64k, 65536",
        "64m, 67108864",
        "2GiB, 2147483648",
        "1 MB, 1048576",
        "1t, 1099511627776"
    })
    void sizesHaveBinaryUnits(String text, long bytes) {
        assertThat(new SizeConverter().convert(text)).isEqualTo(bytes);
    }

    @ParameterizedTest
    @CsvSource({"0, PT0S", "250us, PT0.00025S", "500ms, PT0.5S", "1.5s, PT1.5S", "10m, PT10M", "2h, PT2H", "7d, P7D"})
    void durationsHaveUnits(String text, Duration duration) {
        assertThat(new DurationConverter().convert(text)).isEqualTo(duration);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "m", "-1m", "1,5m", "1x", "9999999999999g"})
    void malformedSizesAndDurationsAreRefused(String text) {
        assertThatExceptionOfType(TypeConversionException.class).isThrownBy(() -> new SizeConverter().convert(text));
        assertThatExceptionOfType(TypeConversionException.class)
                .isThrownBy(() -> new DurationConverter().convert(text));
    }
}
