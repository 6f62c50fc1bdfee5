package dev.slipring.cli.options;

import dev.slipring.cli.terminal.Console;
import java.util.Objects;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "slipring",
        description = "Messaging between processes on one host, through shared memory.",
        synopsisSubcommandLabel = "COMMAND",
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring tail ticks",
            "  echo hello | slipring publish ticks",
            "  slipring help tail",
            "",
            "Exit codes: 0 done, 1 failed, 2 wrong usage, 3 timed out."
        })
public final class RootCommand {
    final Console console;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean showVersion;

    @Mixin
    CommonOptions common = new CommonOptions();

    public RootCommand(Console console) {
        this.console = console;
    }

    /** Returns the version in the jar's manifest. */
    public static String version() {
        return Objects.requireNonNullElse(RootCommand.class.getPackage().getImplementationVersion(), "(unpackaged)");
    }
}
