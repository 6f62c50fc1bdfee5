package dev.slipring.cli;

import dev.slipring.cli.options.CommonOptions;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "help", description = "Show the help of a command.")
final class HelpCommand implements Runnable {
    @Parameters(paramLabel = "COMMAND", description = "The command, such as 'tail' or 'topic create'.")
    private List<String> names = new ArrayList<>();

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public void run() {
        CommandLine command = Main.commandLine(common.console());
        for (String name : names) {
            CommandLine parent = command;
            command = parent.getSubcommands().get(name);
            if (command == null) {
                throw new CommandLine.UnmatchedArgumentException(parent, List.of(name));
            }
        }
        command.usage(command.getOut());
    }
}
