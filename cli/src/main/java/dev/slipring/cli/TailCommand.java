package dev.slipring.cli;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicStats;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "tail",
        description = {
            "Print a topic's last messages, and follow it.",
            "Publishers wait for it, unless it is --lossy. A missing topic is created."
        },
        abbreviateSynopsis = true,
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring tail ticks",
            "  slipring tail ticks --from earliest --no-follow --format jsonl > ticks.jsonl",
            "  slipring tail ticks --lossy --resume-at newest --tag 7",
            "  slipring tail ticks --name archive >> ticks.log",
            "  slipring tail jobs --group workers --count 1"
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
    private CommonOptions common = new CommonOptions();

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
            Topic topic;
            try (Broker broker = Broker.embedded(common.directory())) {
                broker.ensureTopic(topicName);
                topic = slipring.attach(topicName);
            }
            print(topic, options);
        } catch (IOException e) {
            if (!PipeWatch.isBrokenPipe(e)) {
                throw new CommandFailure("cannot write to standard output: " + e.getMessage(), e);
            }
        }
        return Exit.DONE;
    }

    private void print(Topic topic, SubscriptionOptions selected) throws IOException, InterruptedException {
        Console console = common.console();
        BlockOutput out = new BlockOutput(console.rawOut());
        MessageWriter writer = format.writer(out, console.outIsTerminal());
        Kind kind = selection.kind();
        SubscriptionOptions options = TailPrinter.acknowledges(kind) ? selected.manualAcknowledge() : selected;
        if (kind == Kind.LOSSY) {
            options = options.onGap((from, to) -> reportGap(out, from, to));
        }
        long end = UNLIMITED;
        if (noFollow && selection.isNamed()) {
            // What a named subscription is given counts as taken, so it must know its end beforehand.
            end = topic.endPosition();
            options = options.until(end);
        }
        reportIgnoredStart(topic);
        try (Subscription subscription = topic.subscribe(options);
                PipeWatch pipe = new PipeWatch(console.rawOut())) {
            long wanted = count;
            if (noFollow && !selection.isNamed()) {
                // Any other learns it afterwards, so that under traffic the last messages still lie before it.
                end = topic.endPosition();
                wanted = Math.min(count, selection.backlog());
            }
            new TailPrinter(subscription, kind, out, writer, wanted, end).run(pipe);
        }
    }

    private void reportGap(BlockOutput out, long from, long to) {
        try {
            // On a terminal the notice then stands where the gap is.
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        common.console().notice("topic '" + topicName + "': missed positions " + from + " to " + (to - 1));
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
