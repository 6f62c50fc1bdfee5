package dev.slipring.cli.options;

import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Slipring;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The mixin of every command: the options that all take, and the way to the run's streams. */
public final class CommonOptions {
    @Option(
            names = "--dir",
            paramLabel = "DIR",
            order = 1000,
            description = "The directory of the topics. Default: $SLIPRING_DIR, or else /dev/shm/slipring-$USER.")
    @Nullable
    String directory;

    @Option(names = "--verbose", order = 1001, description = "Log more, and show the stack trace of a failure.")
    boolean verbose;

    @Option(
            names = {"-h", "--help"},
            order = 1002,
            usageHelp = true,
            description = "Show this help.")
    boolean showHelp;

    @Spec(Spec.Target.MIXEE)
    @SuppressWarnings("NullAway.Init") // Set by picocli.
    CommandSpec command;

    /** Returns the directory of the topics. The option counts before a command's name as well as after it. */
    public Path directory() {
        for (CommandSpec level = command; level != null; level = level.parent()) {
            OptionSpec option = level.findOption("--dir");
            String given = option == null ? null : option.getValue();
            if (given != null) {
                if (given.isEmpty()) {
                    throw usageError("--dir is empty: name a directory, or leave the option out");
                }
                return Path.of(given);
            }
        }
        return Slipring.defaultDirectory();
    }

    public Console console() {
        return ((RootCommand) command.root().userObject()).console;
    }

    /** Returns what to throw when the options make no sense. */
    public ParameterException usageError(String message) {
        return new ParameterException(command.commandLine(), message);
    }
}
