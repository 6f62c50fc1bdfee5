package dev.slipring.cli.command.recording;

import dev.slipring.cli.format.BlockOutput;
import dev.slipring.cli.format.Framing;
import dev.slipring.cli.format.MessageWriter;
import dev.slipring.cli.format.PipeWatch;
import dev.slipring.cli.format.Printer;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.TagConverter;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Slipring;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.recording.Gap;
import dev.slipring.recording.Recording;
import dev.slipring.recording.RecordingInfo;
import dev.slipring.recording.Replay;
import dev.slipring.recording.ReplayOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = {
            "Print a recording, or publish it again.",
            "A TIME is ISO 8601, local unless it has a zone, or an age such as 10m. Gaps are reported on standard"
                    + " error. Damage ends the replay with exit code 1."
        },
        abbreviateSynopsis = true,
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring replay /var/lib/ticks --from 10m --format jsonl",
            "  slipring replay /var/lib/ticks --from 2026-03-02T09:30 --until 2026-03-02T16:00",
            "  slipring replay /var/lib/ticks --follow --name loader >> ticks.log",
            "  slipring replay /var/lib/ticks --into backtest --speed 10"
        })
final class ReplayCommand implements Callable<Integer> {
    @Parameters(paramLabel = "DIR", description = "The recording's directory.")
    private String directory = "";

    @Option(
            names = "--from",
            paramLabel = "START",
            converter = Point.Converter.class,
            description = "Start at earliest (the default), a POSITION or a TIME.")
    private Point from = Point.EARLIEST;

    @Option(
            names = "--until",
            paramLabel = "END",
            converter = Point.Converter.class,
            description = "Stop before a POSITION or a TIME.")
    @Nullable
    Point until;

    @Option(
            names = "--topic-id",
            paramLabel = "ID",
            description = "Whose positions these are, if the topic has been made anew. Default: the latest topic's.")
    @Nullable
    String topicId;

    @Option(
            names = {"-f", "--follow"},
            description = "Go on with the live topic, and wait for more messages.")
    private boolean follow;

    @Option(
            names = "--name",
            paramLabel = "NAME",
            description = "Keep the place on disk, and go on from it next time. --from counts only for a new name.")
    @Nullable
    String name;

    @Option(names = "--count", paramLabel = "N", description = "Exit after N messages. --into finishes a batch.")
    private long count = Long.MAX_VALUE;

    @Option(
            names = "--tag",
            paramLabel = "N",
            split = ",",
            converter = TagConverter.class,
            description = "Only messages with this tag. It can be repeated.")
    private List<Integer> tags = new ArrayList<>();

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "As for tail: text (the default), raw, nul, len16, len32, whole, jsonl (with times) or hex.")
    @Nullable
    Framing format;

    @Option(names = "--skip-damaged", description = "Report damage, and go on after it.")
    private boolean skipDamaged;

    @Option(
            names = "--into",
            paramLabel = "TOPIC",
            description =
                    "Publish to a topic, with the same tags and batches. A missing one is made like the recorded one.")
    @Nullable
    String into;

    @Option(
            names = "--speed",
            paramLabel = "X",
            description = "With --into: a multiple of the recorded pace, or max. Default: 1.")
    @Nullable
    String speed;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws InterruptedException {
        ReplayOptions options = options();
        double pace = pace();
        Recording recording = Recording.open(RecordingCommand.directory(common, directory));
        try (Slipring slipring = follow || into != null ? Slipring.connect(common.directory()) : null) {
            ReplayOptions following = follow ? options.follow(Objects.requireNonNull(slipring)) : options;
            if (into == null) {
                print(recording, following);
            } else {
                publish(recording, following, Objects.requireNonNull(slipring), into, pace);
            }
        } catch (IOException e) {
            if (!PipeWatch.isBrokenPipe(e)) {
                throw new CommandFailure("cannot write to standard output: " + e.getMessage(), e);
            }
        } finally {
            common.console().clearStatus();
        }
        return Exit.DONE;
    }

    private ReplayOptions options() {
        require(count >= 0, "--count cannot be negative");
        require(into == null || format == null, "--into and --format exclude each other");
        require(into != null || speed == null, "--speed needs --into");
        require(until == null || !until.isEarliest(), "--until takes a position or a time");
        require(until == null || !from.isAfter(until), "--from is after --until");
        ReplayOptions options = from.start(ReplayOptions.defaults());
        options = until == null ? options : until.end(options);
        options = name == null ? options : options.named(name).manualAcknowledge();
        options = tags.isEmpty()
                ? options
                : options.tags(tags.stream().mapToInt(Integer::intValue).toArray());
        if (topicId != null) {
            require(
                    topicId.matches("[0-9a-fA-F]{16}"),
                    "--topic-id takes 16 hex digits, as 'slipring recording info' shows");
            options = options.topicId(HexFormat.fromHexDigitsToLong(topicId));
        }
        return skipDamaged ? options.skipDamaged() : options;
    }

    private double pace() {
        if (speed == null || speed.equals("max")) {
            return speed == null ? 1 : Double.POSITIVE_INFINITY;
        }
        double factor = speed.matches("[0-9]*\\.?[0-9]+x?") ? Double.parseDouble(speed.replace("x", "")) : 0;
        require(factor > 0, "--speed takes a number above 0, such as 0.5 or 10, or max, not '" + speed + "'");
        return factor;
    }

    private void require(boolean condition, String problem) {
        if (!condition) {
            throw common.usageError(problem);
        }
    }

    private void print(Recording recording, ReplayOptions options) throws IOException, InterruptedException {
        Console console = common.console();
        BlockOutput out = new BlockOutput(console.rawOut());
        Consumer<Gap> onGap = gap -> {
            try {
                // On a terminal the notice then stands where the gap is.
                out.flush();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            report(gap);
        };
        try (Replay replay = recording.replay(options.onGap(onGap));
                PipeWatch pipe = new PipeWatch(console.rawOut())) {
            MessageWriter writer =
                    (format == null ? Framing.TEXT : format).writer(out, console.outIsTerminal(), replay::timeNanos);
            ReplayProgress progress = new ReplayProgress(console, recording, replay, until);
            MessageWriter showing = message -> {
                writer.write(message);
                progress.count();
            };
            // The messages themselves show progress on a terminal.
            Printer printer = new Printer(
                    replay,
                    name == null ? SubscriptionOptions.Kind.LOSSY : SubscriptionOptions.Kind.DURABLE,
                    out,
                    console.outIsTerminal() ? writer : showing,
                    count);
            printer.stopWhen(replay::isFinished);
            printer.run(pipe);
        }
    }

    private void publish(Recording recording, ReplayOptions options, Slipring slipring, String topicName, double pace)
            throws InterruptedException {
        Console console = common.console();
        RecordingInfo info = recording.info();
        try (Replay replay = recording.replay(options.onGap(this::report))) {
            TopicOptions geometry = info.options().orElse(TopicOptions.defaults());
            if (new TopicStore(slipring.directory()).create(topicName, geometry, Sharing.PRIVATE)) {
                console.notice("created topic '" + topicName + "' in " + slipring.directory());
            }
            require(
                    !follow || !topicName.equals(info.topic()),
                    "--follow into the recorded topic would never end: name another");
            new Republisher(
                            replay,
                            slipring.attach(topicName).publisher(),
                            pace,
                            console,
                            new ReplayProgress(console, recording, replay, until))
                    .run(count, name != null);
        }
    }

    private void report(Gap gap) {
        common.console().notice(gap.cause() == Gap.Cause.DAMAGED ? "skipped: " + gap : directory + ": " + gap);
    }
}
