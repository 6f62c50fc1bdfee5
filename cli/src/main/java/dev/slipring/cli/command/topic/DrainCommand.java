package dev.slipring.cli.command.topic;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Slipring;
import java.time.Duration;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "drain",
        description = {
            "Wait until subscribers have finished all that is published.",
            "That is every lossless, durable and group subscription, also one that nobody holds, and it includes what"
                    + " their handlers publish back to the topic."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring publish jobs jobs.txt && slipring drain jobs", "  slipring drain jobs --timeout 30s"})
final class DrainCommand implements Callable<Integer> {
    @Parameters(paramLabel = "TOPIC", description = "The topic.")
    String topic = "";

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            description = "After this long, such as 500ms or 10s, say who is behind and exit with 3. Default: none.")
    Duration timeout = DurationConverter.FOREVER;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws InterruptedException {
        try (Slipring slipring = Slipring.connect(common.directory())) {
            slipring.attach(topic).drain(timeout);
        }
        return Exit.DONE;
    }
}
