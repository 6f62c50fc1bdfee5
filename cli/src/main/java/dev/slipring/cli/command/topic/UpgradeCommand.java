package dev.slipring.cli.command.topic;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.admin.TopicStore;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "upgrade",
        description = {
            "Bring topics that 0.1.0 wrote to this release's format, with all that they hold.",
            "Opening one for writing does the same. 0.1.0 cannot open it afterwards. A topic that is in use, or has no"
                    + " room for a second copy of its file, is left as it is, and the exit code is 1."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring topic upgrade ticks", "  slipring topic upgrade"})
final class UpgradeCommand implements Callable<Integer> {
    @Parameters(paramLabel = "NAME", description = "The topics. Default: all in the directory.")
    List<String> names = new ArrayList<>();

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() {
        TopicStore store = new TopicStore(common.directory());
        // A bad name is wrong usage, and must be found before anything is changed.
        names.forEach(store::topicPath);
        List<String> topics = names.isEmpty() ? store.topicNames() : names;
        if (topics.isEmpty()) {
            common.console().notice("there are no topics in " + store.path());
        }
        int exitCode = Exit.DONE;
        for (String name : topics) {
            try {
                boolean upgraded = store.rebuild(name, UnaryOperator.identity()).upgraded();
                common.console()
                        .notice(upgraded ? "upgraded topic '" + name + "'" : "topic '" + name + "' is up to date");
            } catch (SlipringException e) {
                common.console().notice(String.valueOf(e.getMessage()));
                exitCode = Exit.FAILED;
            }
        }
        return exitCode;
    }
}
