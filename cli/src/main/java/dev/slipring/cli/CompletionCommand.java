package dev.slipring.cli;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.terminal.Console;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "completion",
        description = "Print the completion script for bash and zsh.",
        footerHeading = "%nExamples:%n",
        footer = {
            "  source <(slipring completion)",
            "  slipring completion > /etc/bash_completion.d/slipring",
        })
final class CompletionCommand implements Runnable {
    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public void run() {
        Console console = common.console();
        console.out().print(AutoComplete.bash("slipring", Main.commandLine(console)));
    }
}
