package dev.slipring.cli;

import dev.slipring.cli.options.RootCommand;
import dev.slipring.cli.terminal.Console;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine;
import picocli.CommandLine.Help;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/**
 * Writes a man page for each command, from the picocli model that also gives {@code --help}. The build runs it.
 * Picocli's own generator writes AsciiDoc, which would take JRuby to turn into roff.
 */
final class ManPages {
    private static final int UNWRAPPED_WIDTH = 2000;

    private final CommandSpec command;
    private final Help help;
    private final StringBuilder roff = new StringBuilder();

    private ManPages(CommandSpec command) {
        this.command = command;
        command.usageMessage().autoWidth(false).width(UNWRAPPED_WIDTH);
        this.help = new Help(command, Help.defaultColorScheme(Help.Ansi.OFF));
    }

    /** Takes the folder to write to. */
    public static void main(String[] args) throws IOException {
        write(Main.commandLine(Console.ofProcess()), Files.createDirectories(Path.of(args[0])));
    }

    /** Writes the page of a command, and those of all below it. */
    static void write(CommandLine command, Path folder) throws IOException {
        CommandSpec spec = command.getCommandSpec();
        Files.writeString(folder.resolve(pageName(spec) + ".1"), new ManPages(spec).page());
        for (CommandSpec subcommand : subcommands(spec)) {
            write(subcommand.commandLine(), folder);
        }
    }

    private String page() {
        roff.append(".TH \"")
                .append(pageName(command).toUpperCase(Locale.ROOT))
                .append("\" 1 \"\" \"Slipring ")
                .append(RootCommand.version())
                .append("\" \"Slipring manual\"\n.nh\n.ad l\n");
        section("NAME").text(pageName(command) + " - " + summary(command));
        section("SYNOPSIS").text(help.synopsis(0).strip());
        section("DESCRIPTION");
        help.description().lines().forEach(paragraph -> request(".PP").text(paragraph));
        arguments("ARGUMENTS", command.positionalParameters());
        List<OptionSpec> options = new ArrayList<>(command.options());
        options.sort(Comparator.comparingInt(OptionSpec::order));
        arguments("OPTIONS", options);
        commands();
        if (!help.footer().isBlank()) {
            section("EXAMPLES")
                    .request(".nf")
                    .text(help.footer().stripTrailing())
                    .request(".fi");
        }
        if (command.parent() != null) {
            section("SEE ALSO").text(pageName(command.parent()) + "(1)");
        }
        return roff.toString();
    }

    private void arguments(String heading, List<? extends ArgSpec> arguments) {
        if (!arguments.stream().allMatch(ArgSpec::hidden)) {
            section(heading);
        }
        for (ArgSpec argument : arguments) {
            if (!argument.hidden()) {
                item(label(argument), String.join("\n", argument.description()));
            }
        }
    }

    private void commands() {
        List<CommandSpec> subcommands = subcommands(command);
        if (!subcommands.isEmpty()) {
            section("COMMANDS");
        }
        for (CommandSpec subcommand : subcommands) {
            item(subcommand.name(), summary(subcommand) + " See " + pageName(subcommand) + "(1).");
        }
    }

    private void item(String label, String description) {
        request(".TP").request("\\fB" + escape(label) + "\\fR").text(description);
    }

    private ManPages section(String heading) {
        return request(".SH " + heading);
    }

    private ManPages request(String line) {
        roff.append(line).append('\n');
        return this;
    }

    private ManPages text(String text) {
        // A line that began with a dot would be a request.
        text.lines().forEach(line -> request((line.startsWith(".") ? "\\&" : "") + escape(line)));
        return this;
    }

    private static String escape(String text) {
        StringBuilder escaped = new StringBuilder();
        text.codePoints()
                .forEach(c -> escaped.append(
                        switch (c) {
                            case '\\' -> "\\e";
                            case '-' -> "\\-";
                            case '\'' -> "\\(aq";
                            case '`' -> "\\(ga";
                            case '~' -> "\\(ti";
                            default -> c < 128 ? Character.toString(c) : String.format("\\[u%04X]", c);
                        }));
        return escaped.toString();
    }

    private static String label(ArgSpec argument) {
        if (argument instanceof OptionSpec option) {
            return String.join(", ", option.names()) + (option.arity().max() > 0 ? " " + option.paramLabel() : "");
        }
        return argument.paramLabel();
    }

    private static String summary(CommandSpec command) {
        String description =
                String.format(String.join("\n", command.usageMessage().description()));
        return description.lines().findFirst().orElse("");
    }

    private static String pageName(CommandSpec command) {
        return command.qualifiedName("-");
    }

    private static List<CommandSpec> subcommands(CommandSpec command) {
        return new LinkedHashSet<>(command.subcommands().values())
                .stream()
                        .map(CommandLine::getCommandSpec)
                        .filter(subcommand -> !subcommand.usageMessage().hidden())
                        .toList();
    }
}
