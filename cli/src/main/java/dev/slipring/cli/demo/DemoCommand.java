package dev.slipring.cli.demo;

import dev.slipring.broker.Broker;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.ThreadLocalRandom;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "demo",
        description = {
            "Send checked messages between four JVMs, and show rate and latency.",
            "Two publishers send messages of mixed sizes, first at full speed and then at a steady pace. Two"
                    + " subscribers check every byte and the order. Then the publishers' two JVMs time a round trip."
                    + " A mismatch makes the exit code 1."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring demo", "  slipring demo --messages 100000000"})
final class DemoCommand implements Callable<Integer> {
    private static final Duration TIMEOUT = Duration.ofMinutes(1);
    private static final int MAX_PACED = 5000;
    private static final TopicOptions ROUND_TRIP = TopicOptions.defaults().arenaBytes(64 << 10);

    @Option(
            names = "--messages",
            paramLabel = "N",
            description = "How many messages each publisher sends at full speed. Default: ${DEFAULT-VALUE}.")
    private int messages = 3_000_000;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (messages < 1) {
            throw common.usageError("--messages must be at least 1, not " + messages);
        }
        String name = "demo-" + Long.toHexString(ThreadLocalRandom.current().nextLong() >>> 16);
        try (Broker broker = Broker.embedded(common.directory());
                Slipring slipring = Slipring.connect(broker.directory())) {
            List<String> created = new ArrayList<>();
            try {
                broker.ensureTopic(name);
                created.add(name);
                for (int number = 1; number <= 2; number++) {
                    broker.ensureTopic(DemoRoundTrip.topicOf(name, number), ROUND_TRIP);
                    created.add(DemoRoundTrip.topicOf(name, number));
                }
                say(
                        "Starting 2 publishers and 2 subscribers, a JVM each, on topic '%s' in %s",
                        name, Escapes.text(broker.directory().toString()));
                try (Topic topic = slipring.attach(name)) {
                    conduct(slipring, topic);
                }
            } finally {
                // An interrupt would close the channels that deleting needs.
                boolean interrupted = Thread.interrupted();
                created.forEach(each -> broker.deleteTopic(each, true));
                if (interrupted) {
                    Thread.currentThread().interrupt();
                }
            }
        }
        return Exit.DONE;
    }

    private void conduct(Slipring slipring, Topic topic) throws IOException, InterruptedException {
        int paced = Math.min(MAX_PACED, messages / 100 + 1);
        String[] plan = {slipring.directory().toString(), topic.name(), "" + messages, "" + paced};
        try (DemoChild a = new DemoChild(DemoActor.PUBLISHER, 1, plan);
                DemoChild b = new DemoChild(DemoActor.PUBLISHER, 2, plan);
                DemoChild x = new DemoChild(DemoActor.SUBSCRIBER, 1, plan);
                DemoChild y = new DemoChild(DemoActor.SUBSCRIBER, 2, plan)) {
            for (DemoChild child : List.of(a, b, x, y)) {
                child.hear();
            }

            long start = System.nanoTime();
            long bytes = publishRound(topic, a, b);
            double seconds = (System.nanoTime() - start) / 1e9;
            publishRound(topic, a, b);
            try (Publisher publisher = topic.publisher()) {
                publisher.publish(DemoMessages.END_TAG, new byte[0], TIMEOUT);
            }

            List<DemoChecker.Report> reports =
                    List.of(DemoChecker.Report.parse(x.hear()), DemoChecker.Report.parse(y.hear()));
            if (reports.get(0).order() != reports.get(1).order()) {
                throw new CommandFailure("mismatch: the two subscribers saw the messages in different orders");
            }
            print(reports, bytes, seconds, paced);

            a.go();
            b.go();
            b.hear();
            print(DemoRoundTrip.Report.parse(a.hear()));
            say(
                    "%nOK: both subscribers got all %,d messages, every byte right, in one order.",
                    2L * messages + 2L * paced);
        }
    }

    /** Has both publishers send their next round, waits until it is read, and returns the payloads' bytes. */
    private static long publishRound(Topic topic, DemoChild a, DemoChild b) throws IOException, InterruptedException {
        a.go();
        b.go();
        long bytes = Long.parseLong(a.hear()) + Long.parseLong(b.hear());
        topic.drain(TIMEOUT);
        return bytes;
    }

    private void print(List<DemoChecker.Report> reports, long bytes, double seconds, int paced) {
        say("%nAt full speed: %,d messages of 24 B to 1 MiB in %.2f s", 2L * messages, seconds);
        say(
                "  rate     %,.0f messages/s, %,.0f MB/s, to each subscriber",
                2.0 * messages / seconds, bytes / 1e6 / seconds);
        say("  This includes writing and checking every byte, and the JVMs' warm-up.");
        say("At a steady pace: %,d messages, from publish to handler", 2 * paced);
        for (int i = 0; i < reports.size(); i++) {
            say(
                    "  latency  median %.1f us, 99th percentile %.1f us, at subscriber %d",
                    reports.get(i).medianNanos() / 1e3, reports.get(i).p99Nanos() / 1e3, i + 1);
        }
        say(
                "  One way, with four JVMs on %d cores: it includes the time spent waiting for a core.",
                Runtime.getRuntime().availableProcessors());
    }

    private void print(DemoRoundTrip.Report trips) {
        say("Round trip: %,d messages of %d B, one at a time, there and back", trips.trips(), DemoRoundTrip.LENGTH);
        say("  spinning median %,d ns, 99th percentile %,d ns", trips.medianNanos(), trips.p99Nanos());
        say("  Two JVMs that never sleep, once warm: Slipring's own latency, if two cores are free.");
    }

    @SuppressWarnings("AnnotateFormatMethod") // That annotation would be a dependency.
    private void say(String format, Object... arguments) {
        common.console().out().println(String.format(Locale.ROOT, format, arguments));
    }
}
