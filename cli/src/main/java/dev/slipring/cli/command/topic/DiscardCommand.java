package dev.slipring.cli.command.topic;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.Slipring;
import dev.slipring.client.internal.admin.GroupJobs;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "discard",
        description = {
            "Give up one failing job of a group, for good.",
            "The rest of its batch is still delivered. It counts as a drop."
        },
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring subscription discard orders billing 1041",
            "  slipring subscription discard orders billing 977:2"
        })
final class DiscardCommand implements Callable<Integer> {
    private static final Pattern JOB = Pattern.compile("([0-9]{1,18})(?::([0-9]{1,9}))?");

    @Parameters(index = "0", paramLabel = "TOPIC", description = "The topic.")
    String topic = "";

    @Parameters(index = "1", paramLabel = "NAME", description = "The group.")
    String name = "";

    @Parameters(
            index = "2",
            paramLabel = "JOB",
            description = "The job as 'subscription jobs' shows it: its position, or POSITION:INDEX in a batch.")
    String job = "";

    @Option(
            names = "--timeout",
            paramLabel = "DURATION",
            description = "How long to wait for a worker that is running the job, before exiting with 3. Default: 10s.")
    Duration timeout = Duration.ofSeconds(10);

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws InterruptedException {
        Matcher id = JOB.matcher(job);
        if (!id.matches()) {
            throw common.usageError("a job is a position such as 1041, or 977:2 in a batch, not '" + job + "'");
        }
        int batchIndex = id.group(2) == null ? 0 : Integer.parseInt(id.group(2));
        try (Slipring slipring = Slipring.connect(common.directory())) {
            new GroupJobs(slipring.attach(topic), name).discard(Long.parseLong(id.group(1)), batchIndex, timeout);
        }
        return Exit.DONE;
    }
}
