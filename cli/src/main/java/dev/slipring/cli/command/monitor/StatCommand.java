package dev.slipring.cli.command.monitor;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.report.StatsJson;
import dev.slipring.cli.report.StatsText;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "stat",
        description = {
            "Show topics' clients, each subscription's lag and fill, and services.",
            "It needs only permission to read, and changes nothing."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring stat", "  slipring stat ticks --json | jq '.subscriptions[].lag'"})
final class StatCommand implements Callable<Integer> {
    @Parameters(paramLabel = "TOPIC", arity = "0..1", description = "The topic. Default: all of them.")
    @Nullable
    String topic;

    @Option(names = "--json", description = "Write a JSON object, or without TOPIC an array of them.")
    boolean json;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws IOException {
        List<Reading> readings = Reading.of(common, topic);
        PrintWriter out = common.console().out();
        if (json) {
            out.println(topic == null ? StatsJson.of(readings) : StatsJson.of(readings.get(0)));
        } else {
            StringJoiner text = new StringJoiner("\n\n", "", "\n").setEmptyValue("");
            for (Reading reading : readings) {
                if (reading.stats() != null) {
                    text.add(String.join("\n", StatsText.lines(reading)));
                }
            }
            out.print(text);
            out.flush();
        }
        return Reading.reportProblems(readings, common.console());
    }
}
