package dev.slipring.examples.marketdata;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.recording.Recorder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.agrona.IoUtil;

/** Starts the feed handler and the book builder, and is itself the broker, the recorder and the display. */
public final class MarketData {
    static final String FEED = "itch";
    static final String QUOTES = "quotes";
    static final Duration PATIENCE = Duration.ofHours(1);

    /** The replay runs flat out, so the feed's ring is always full. A short one keeps the time spent in it short. */
    private static final TopicOptions SHORT_RING =
            TopicOptions.defaults().cells(1024).arenaBytes(256 << 10);

    private MarketData() {}

    public static void main(String[] args) throws IOException, InterruptedException {
        if (args.length > 1 || (args.length == 1 && args[0].startsWith("-"))) {
            boolean asked = args[0].equals("--help") || args[0].equals("-h");
            (asked ? System.out : System.err)
                    .println("Usage: slipring-example market-data [FILE]\n"
                            + "FILE is Nasdaq TotalView-ITCH 5.0, plain or gzipped. Without it a feed is made up.");
            System.exit(asked ? 0 : 2);
        }
        Path memory = Path.of("/dev/shm");
        Path directory = Files.createTempDirectory(
                Files.isWritable(memory) ? memory : Path.of(System.getProperty("java.io.tmpdir")), "slipring-market-");
        Path recording = Files.createTempDirectory("slipring-recording-");
        Runtime.getRuntime().addShutdownHook(new Thread(() -> cleanUp(directory, recording)));
        if (!run(directory, recording, args)) {
            System.exit(1);
        }
    }

    private static void cleanUp(Path directory, Path recording) {
        ProcessHandle.current().children().forEach(stage -> {
            stage.destroyForcibly();
            stage.onExit().join();
        });
        IoUtil.delete(directory.toFile(), true);
        IoUtil.delete(recording.toFile(), true);
    }

    private static boolean run(Path directory, Path recording, String[] file) throws IOException, InterruptedException {
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            broker.ensureTopic(FEED, SHORT_RING);
            broker.ensureTopic(QUOTES, SHORT_RING.cells(16_384).lastValues(Itch.LOCATES, BookBuilder.QUOTE_BYTES));
            Topic quotes = slipring.attach(QUOTES);

            try (Recorder recorder = Recorder.start(slipring, FEED, recording);
                    Stage builder = new Stage(BookBuilder.class, directory);
                    Stage feed = new Stage(FeedHandler.class, directory, file)) {
                Display display = new Display();
                display.follow(quotes, () -> builder.isRunning() && !feed.hasFailed());
                if (feed.hasFailed() || builder.hasFailed()) {
                    return false;
                }
                feed.awaitEnd();
                List<String> fromBuilder = builder.output();
                report(fromBuilder, display, quotes.endPosition());

                Recorder.awaitSynced(slipring.attach(FEED), slipring.stats(FEED).tail() - 1, PATIENCE);
                System.out.println();
                System.out.println(
                        "Recorded the feed up to position " + recorder.status().syncedPosition() + ".");
                return BackTest.agrees(recording, fromBuilder.get(fromBuilder.size() - 2));
            }
        }
    }

    private static void report(List<String> fromBuilder, Display display, long published) {
        int last = fromBuilder.size() - 1;
        fromBuilder.subList(0, last - 1).forEach(System.out::println);
        System.out.println();
        display.printQuotes(published);
        System.out.println();
        System.out.println("Latency in microseconds, with queueing and warm-up:");
        System.out.println(fromBuilder.get(last));
        System.out.println(display.latency());
    }
}
