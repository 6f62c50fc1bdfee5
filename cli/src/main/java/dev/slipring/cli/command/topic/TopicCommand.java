package dev.slipring.cli.command.topic;

import dev.slipring.broker.Broker;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Geometry;
import dev.slipring.cli.report.Reading;
import dev.slipring.cli.report.StatsText;
import dev.slipring.cli.terminal.Table;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.support.Sizes;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "topic",
        description = "Create, list, resize, upgrade and delete topics.",
        subcommands = {
            TopicCommand.Create.class,
            TopicCommand.ListAll.class,
            ResizeCommand.class,
            UpgradeCommand.class,
            DeleteCommand.class
        },
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring topic create frames --arena 256m",
            "  slipring topic list",
            "  slipring topic resize frames --arena 512m",
            "  slipring topic delete frames"
        })
final class TopicCommand {
    @Mixin
    CommonOptions common = new CommonOptions();

    @Command(
            name = "create",
            description = {
                "Create a topic, with all its memory reserved.",
                "A topic that exists is left as it is, which is a failure only if its geometry differs."
            },
            sortOptions = false,
            footerHeading = "%nExamples:%n",
            footer = {
                "  slipring topic create ticks --cells 1048576",
                "  slipring topic create frames --cells 64 --arena 256m",
                "  slipring topic create quotes --last-values 10000 --value-size 64",
                "  slipring topic create orders --dir /dev/shm/trading --share-group trading"
            })
    static final class Create implements Runnable {
        @Parameters(paramLabel = "NAME", description = "1 to 64 ASCII letters, digits, '.', '-' and '_'.")
        String name = "";

        @Mixin
        private Geometry geometry = new Geometry();

        @Option(
                names = "--share-group",
                paramLabel = "GROUP",
                order = 100,
                description = "Let this Unix group use the topic. Default: private to you.")
        @Nullable
        String group;

        @Mixin
        private CommonOptions common = new CommonOptions();

        @Override
        public void run() {
            TopicOptions options = geometry.options();
            Path directory = common.directory();
            try (Broker broker = group == null ? Broker.embedded(directory) : Broker.embedded(directory, group)) {
                if (broker.ensureTopic(name, options)) {
                    common.console().notice("created topic '" + name + "' with " + options);
                } else {
                    String unchanged = group == null ? "" : ", and who may use it is unchanged";
                    common.console().notice("topic '" + name + "' already exists" + unchanged);
                }
            }
        }
    }

    @Command(
            name = "list",
            description = "List the topics, with their sizes and live clients.",
            footerHeading = "%nExamples:%n",
            footer = {"  slipring topic list", "  slipring topic list --dir /dev/shm/trading"})
    static final class ListAll implements Callable<Integer> {
        @Mixin
        private CommonOptions common = new CommonOptions();

        @Override
        public Integer call() {
            List<Reading> readings = Reading.of(common, null);
            Table table =
                    new Table("TOPIC", ">CELLS", ">ARENA", ">LAST-VALUES", ">FILE", ">PUBLISHERS", ">SUBSCRIBERS");
            for (TopicStats topic : Reading.states(readings)) {
                table.add(
                        topic.name(),
                        topic.options().cells(),
                        Sizes.format(topic.options().arenaBytes()),
                        topic.options().lastValueKeys(),
                        Sizes.format(topic.fileBytes()),
                        StatsText.publishers(topic),
                        StatsText.subscribers(topic));
            }
            table.lines().forEach(common.console().out()::println);
            return Reading.reportProblems(readings, common.console());
        }
    }
}
