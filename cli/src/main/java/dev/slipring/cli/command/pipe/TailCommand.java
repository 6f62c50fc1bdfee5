package dev.slipring.cli.command.pipe;

import dev.slipring.cli.format.BlockOutput;
import dev.slipring.cli.format.Framing;
import dev.slipring.cli.format.MessageWriter;
import dev.slipring.cli.format.PipeWatch;
import dev.slipring.cli.format.Printer;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.NamedTopic;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.LastValues;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "tail",
        description = {
            "Print a topic's last messages, and follow it.",
            "Unless it is lossy or conflates, publishers wait for it. A missing topic is created."
        },
        abbreviateSynopsis = true,
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring tail ticks",
            "  slipring tail ticks --from earliest --no-follow --format jsonl > ticks.jsonl",
            "  slipring tail ticks --lossy --resume-at newest --tag 7",
            "  slipring tail ticks --name archive >> ticks.log",
            "  slipring tail jobs --group workers --count 1",
            "  slipring tail quotes --snapshot --no-follow --format jsonl"
        })
final class TailCommand implements Callable<Integer> {
    private static final long UNLIMITED = Long.MAX_VALUE;

    @Parameters(paramLabel = "TOPIC", description = "The topic's name.")
    private String topicName = "";

    @Option(names = "--count", paramLabel = "N", description = "Exit after N messages.")
    private long count = UNLIMITED;

    @Option(names = "--no-follow", description = "Exit at the topic's present end.")
    private boolean noFollow;

    @Option(
            names = {"-f", "--follow"},
            description = "Wait for more messages, which is the default.")
    private boolean follow;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "How messages are written: text (the default), raw, nul, len16, len32, whole, jsonl or hex.")
    private Framing format = Framing.TEXT;

    @Mixin
    private TailSelection selection = new TailSelection();

    @Mixin
    private NamedTopic named = new NamedTopic();

    @Mixin
    private CommonOptions common = new CommonOptions();

    private boolean missedValues;

    @Override
    public Integer call() throws InterruptedException {
        if (count < 0) {
            throw common.usageError("--count cannot be negative");
        }
        if (follow && noFollow) {
            throw common.usageError("-f and --no-follow exclude each other");
        }
        SubscriptionOptions options = selection.options(common);
        try (Slipring slipring = Slipring.connect(common.directory())) {
            print(named.attach(common, slipring, topicName), options);
        } catch (IOException e) {
            if (!PipeWatch.isBrokenPipe(e)) {
                throw new CommandFailure("cannot write to standard output: " + e.getMessage(), e);
            }
        }
        return missedValues && noFollow ? Exit.FAILED : Exit.DONE;
    }

    private void print(Topic topic, SubscriptionOptions selected) throws IOException, InterruptedException {
        Console console = common.console();
        BlockOutput out = new BlockOutput(console.rawOut());
        MessageWriter writer = format.writer(out, console.outIsTerminal());
        SubscriptionOptions options = withHandlers(selected, out);
        // What a name is given counts as taken, and last values come in no order: these must know their end beforehand.
        boolean knowsEnd = noFollow && (selection.isNamed() || selection.readsLastValues());
        long end = knowsEnd ? topic.endPosition() : UNLIMITED;
        reportIgnoredStart(topic);
        try (Subscription subscription = topic.subscribe(options.until(end));
                PipeWatch pipe = new PipeWatch(console.rawOut())) {
            Printer printer = new Printer(subscription, selection.kind(), out, writer, count);
            if (knowsEnd) {
                printer.stopAt(end);
            } else if (noFollow) {
                // Only now, so that under traffic the last messages still lie before it.
                printer.cutOffAt(topic.endPosition(), selection.backlog());
            }
            printer.run(pipe);
        }
    }

    private SubscriptionOptions withHandlers(SubscriptionOptions selected, BlockOutput out) {
        Kind kind = selection.kind();
        SubscriptionOptions options = Printer.acknowledges(kind) ? selected.manualAcknowledge() : selected;
        if (selection.readsLastValues()) {
            return options.onMissingValue((why, tag) -> {
                missedValues = true;
                report(out, describeMissing(why, tag));
            });
        }
        return kind == Kind.LOSSY
                ? options.onGap((from, to) -> report(out, "missed positions " + from + " to " + (to - 1)))
                : options;
    }

    private static String describeMissing(LastValues.Status why, OptionalInt tag) {
        String cause = switch (why) {
            case TOO_LARGE -> "its latest message is longer than the topic's --value-size";
            case TABLE_FULL -> "there are more tags than the topic's --last-values";
            default -> "messages left the ring while no broker was running, or a bridge missed them";
        };
        return "no current value for " + (tag.isPresent() ? "tag " + tag.getAsInt() : "some tags") + ": " + cause;
    }

    private void report(BlockOutput out, String loss) {
        try {
            // On a terminal the notice then stands where the loss is.
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        common.console().notice("topic '" + topicName + "': " + loss);
    }

    /** The start counts only for a new name, so that one command line serves the first run and every restart. */
    private void reportIgnoredStart(Topic topic) {
        if (!selection.isNamed() || !selection.hasStart()) {
            return;
        }
        for (TopicStats.Cursor cursor : topic.stats().subscriptions()) {
            if (cursor.kind() == selection.kind() && cursor.name().equals(selection.name())) {
                common.console()
                        .notice("'" + cursor.name() + "' exists and goes on from position " + cursor.position()
                                + ": --from and -n count only for a new name.");
            }
        }
    }
}
