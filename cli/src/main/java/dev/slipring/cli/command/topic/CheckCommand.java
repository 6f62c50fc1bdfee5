package dev.slipring.cli.command.topic;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.report.StatsJson;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.support.CheckReport;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "check",
        description = {
            "Verify a topic's file, and look for leaks.",
            "It first cleans up after dead clients, so it needs permission to write. It is safe under traffic."
                    + " Exits with 0 if the topic is sound, else 1."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring check ticks", "  slipring check ticks --json | jq .leakedPages"})
final class CheckCommand implements Callable<Integer> {
    @Parameters(paramLabel = "TOPIC", description = "The topic.")
    String topic = "";

    @Option(names = "--json", description = "Write a JSON object, with counts of leaked slots, pages and cells.")
    boolean json;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws IOException {
        CheckReport report = new TopicStore(common.directory()).check(topic);
        PrintWriter out = common.console().out();
        if (json) {
            out.println(StatsJson.of(topic, report));
        } else if (report.isSound()) {
            out.println("topic '" + topic + "' is sound");
        } else {
            out.println("topic '" + topic + "' is not sound:");
            report.problems().forEach(problem -> out.println("  " + Escapes.text(problem)));
            common.console().notice("stop its clients, delete it with 'topic delete --force' and create it again");
        }
        return report.isSound() ? Exit.DONE : Exit.FAILED;
    }
}
