package dev.slipring.cli.command.topic;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.report.StatsText;
import dev.slipring.cli.terminal.Table;
import dev.slipring.client.Slipring;
import dev.slipring.client.TopicStats;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "subscription",
        description = "List and delete durable subscriptions and groups, and see to failing jobs.",
        subcommands = {
            SubscriptionCommand.ListAll.class,
            SubscriptionCommand.Delete.class,
            JobsCommand.class,
            DiscardCommand.class
        },
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring subscription list",
            "  slipring subscription delete orders audit",
            "  slipring subscription jobs orders billing"
        })
final class SubscriptionCommand {
    @Mixin
    CommonOptions common = new CommonOptions();

    @Command(
            name = "list",
            description = "List durable subscriptions and groups, with their lag and who holds them.",
            footerHeading = "%nExamples:%n",
            footer = {"  slipring subscription list", "  slipring subscription list orders"})
    static final class ListAll implements Callable<Integer> {
        @Parameters(paramLabel = "TOPIC", arity = "0..1", description = "The topic. Default: all of them.")
        @Nullable
        String topic;

        @Mixin
        private CommonOptions common = new CommonOptions();

        @Override
        public Integer call() {
            List<Reading> readings = Reading.of(common, topic);
            Table table = new Table("TOPIC", "NAME", "KIND", ">POSITION", ">LAG", "STATE");
            for (TopicStats stats : Reading.states(readings)) {
                for (TopicStats.Cursor cursor : stats.subscriptions()) {
                    if (!cursor.name().isEmpty()) {
                        table.add(
                                stats.name(),
                                cursor.name(),
                                StatsText.word(cursor.kind()),
                                cursor.position(),
                                cursor.lag(),
                                StatsText.state(cursor));
                    }
                }
            }
            table.lines().forEach(common.console().out()::println);
            return Reading.reportProblems(readings, common.console());
        }
    }

    @Command(
            name = "delete",
            description = {
                "Delete a durable subscription or a group, with its unfinished work.",
                "It no longer holds publishers back. One that a live process has open is refused."
            },
            footerHeading = "%nExample:%n",
            footer = "  slipring subscription delete orders audit")
    static final class Delete implements Runnable {
        @Parameters(index = "0", paramLabel = "TOPIC", description = "The topic.")
        String topic = "";

        @Parameters(index = "1", paramLabel = "NAME", description = "The durable subscription or group.")
        String name = "";

        @Mixin
        private CommonOptions common = new CommonOptions();

        @Override
        public void run() {
            try (Slipring slipring = Slipring.connect(common.directory())) {
                slipring.attach(topic).deleteSubscription(name);
            }
        }
    }
}
