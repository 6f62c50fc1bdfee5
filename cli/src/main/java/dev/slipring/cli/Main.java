package dev.slipring.cli;

import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.RootCommand;
import dev.slipring.cli.terminal.Console;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.ParseResult;

/** Starts the {@code slipring} command. */
public final class Main {
    private Main() {}

    /** Runs one command and exits. */
    public static void main(String[] arguments) {
        // Picocli would otherwise load these classes on every run, for converters that no option has.
        System.setProperty("picocli.converters.excludes", "java.sql.*,java.time.*");
        System.setProperty("picocli.disable.closures", "true");
        Shutdown shutdown = Shutdown.install();
        shutdown.exit(run(Console.ofProcess(), arguments));
    }

    /** Runs one command on the calling thread and returns its exit code. An interrupt stops it. */
    static int run(Console console, String... arguments) {
        boolean verbose = false;
        try {
            List<CommandLine> levels = commandLine(console, classesFor(arguments))
                    .parseArgs(arguments)
                    .asCommandLineList();
            for (CommandLine level : levels) {
                verbose |= level.getParseResult().hasMatchedOption("--verbose");
            }
            if (verbose) {
                System.setProperty(LogSetup.VERBOSE, "true");
            }
            return showHelp(levels) ? Exit.DONE : execute(levels.get(levels.size() - 1));
        } catch (Exception | LinkageError | VirtualMachineError e) {
            return Exit.report(e, console, verbose);
        } finally {
            console.clearStatus();
            console.out().flush();
            console.err().flush();
        }
    }

    /** Returns the whole tree of commands, for help, completion and man pages. */
    static CommandLine commandLine(Console console) {
        return commandLine(console, Commands.classNames().values());
    }

    private static CommandLine commandLine(Console console, Collection<String> classNames) {
        CommandLine root = new CommandLine(new RootCommand(console));
        for (String className : classNames) {
            try {
                root.addSubcommand(Class.forName("dev.slipring.cli." + className));
            } catch (ClassNotFoundException e) {
                throw new LinkageError("the command " + className + " is missing", e);
            }
        }
        root.getCommandSpec().version("slipring " + RootCommand.version());
        return root.registerConverter(Duration.class, new DurationConverter())
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setColorScheme(CommandLine.Help.defaultColorScheme(console.outIsTerminal() ? Ansi.AUTO : Ansi.OFF))
                .setOut(console.out())
                .setErr(console.err());
    }

    /** Returns the class of the command that the arguments name, or all classes if they name none. */
    private static Collection<String> classesFor(String[] arguments) {
        Map<String, String> classNames = Commands.classNames();
        int at = 0;
        while (at < arguments.length && (arguments[at].startsWith("--dir") || arguments[at].equals("--verbose"))) {
            at += arguments[at].equals("--dir") ? 2 : 1;
        }
        String named = at < arguments.length ? classNames.get(arguments[at]) : null;
        return named == null ? classNames.values() : List.of(named);
    }

    private static boolean showHelp(List<CommandLine> levels) {
        for (CommandLine level : levels) {
            ParseResult parsed = level.getParseResult();
            if (!parsed.unmatched().isEmpty() && !level.getSubcommands().isEmpty()) {
                throw new CommandLine.UnmatchedArgumentException(level, parsed.unmatched());
            }
            if (parsed.isUsageHelpRequested()) {
                level.usage(level.getOut());
                return true;
            }
            if (parsed.isVersionHelpRequested()) {
                level.printVersionHelp(level.getOut());
                return true;
            }
        }
        return false;
    }

    private static int execute(CommandLine command) throws Exception {
        Object action = command.getCommand();
        if (action instanceof Callable<?> callable) {
            return callable.call() instanceof Integer code ? code : Exit.DONE;
        }
        if (action instanceof Runnable runnable) {
            runnable.run();
            return Exit.DONE;
        }
        // It only groups other commands, and none of them was named.
        command.usage(command.getErr(), Ansi.OFF);
        return Exit.USAGE;
    }
}
