package dev.slipring.cli.command.topic;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Geometry;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.support.RebuildReport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "resize",
        description = {
            "Change a topic's geometry, and keep its messages, subscriptions and last values.",
            "What you do not give stays as it is: the defaults below are those of a new topic. If it shrinks, the"
                    + " oldest messages make way, but never one that a subscription has not read. Its publishers and"
                    + " subscribers must have stopped, and there must be room for the old file and the new at once."
                    + " Otherwise it exits with 1 and changes nothing."
        },
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring topic resize ticks --cells 1048576",
            "  slipring topic resize orders --cell-size 256 --arena 64m"
        })
final class ResizeCommand implements Runnable {
    @Parameters(paramLabel = "NAME", description = "The topic.")
    String name = "";

    @Mixin
    private Geometry geometry = new Geometry();

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public void run() {
        if (geometry.isEmpty()) {
            throw common.usageError("say what to change, such as --cells or --arena");
        }
        RebuildReport report = new TopicStore(common.directory()).rebuild(name, geometry::applyTo);
        String what = report.after().equals(report.before())
                ? "topic '" + name + "' already has "
                : "resized topic '" + name + "' to ";
        common.console()
                .notice(what
                        + report.after()
                        + (report.upgraded() ? "\nIt was in the format of 0.1.0, and has been upgraded." : "")
                        + (report.dropped() == 0
                                ? ""
                                : "\nIts " + report.dropped()
                                        + " oldest messages did not fit. No subscription needed them."));
    }
}
