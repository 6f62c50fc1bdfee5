package dev.slipring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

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
}
