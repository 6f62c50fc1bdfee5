package dev.slipring.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.testing.Child;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;

class ManualTest {
    @TempDir
    Path folder;

    @Test
    void everyCommandHasAManPageWithItsOptionsAndExamples() throws Exception {
        ManPages.main(new String[] {folder.toString()});

        for (String name : Commands.classNames().keySet()) {
            assertThat(folder.resolve("slipring.1")).content().contains("slipring\\-" + name + "(1)");
            assertThat(folder.resolve("slipring-" + name + ".1")).content().contains(".SH SYNOPSIS");
        }
        assertThat(folder.resolve("slipring-demo.1"))
                .content()
                .contains("\\fB\\-\\-messages N\\fR", "Default: 3000000.", ".SH EXAMPLES\n.nf\n  slipring demo\n");
    }

    @Test
    void textIsNeverTakenForRoff() throws Exception {
        CommandSpec command = CommandSpec.create().name("odd");
        command.usageMessage().description(".gz files, 'quotes', a \\n and 5 \u00b5s");

        ManPages.write(new CommandLine(command), folder);

        assertThat(folder.resolve("odd.1"))
                .content()
                .contains("\n\\&.gz files, \\(aqquotes\\(aq, a \\en and 5 \\[u00B5]s\n");
    }

    @Test
    void bashCompletesAnOption() throws Exception {
        Path script = Files.writeString(
                folder.resolve("completion"), Run.of("completion").succeeds().out());
        String press = "source \"$0\"; COMP_LINE='slipring demo --m'; COMP_WORDS=($COMP_LINE); COMP_CWORD=2;"
                + " _complete_slipring; echo \"${COMPREPLY[@]}\"";

        try (Child bash = Child.start(new ProcessBuilder("bash", "-c", press, script.toString()))) {
            assertThat(bash.readAll()).containsExactly("--messages");
        }
    }
}
