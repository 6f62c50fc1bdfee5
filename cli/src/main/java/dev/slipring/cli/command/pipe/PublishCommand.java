package dev.slipring.cli.command.pipe;

import dev.slipring.cli.format.Framing;
import dev.slipring.cli.format.InputFile;
import dev.slipring.cli.format.MessageReader;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.NamedTopic;
import dev.slipring.cli.options.TagConverter;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.admin.TableHelp;
import dev.slipring.recording.Recorder;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "publish",
        description = {
            "Publish files or standard input to a topic, a message per line.",
            "Each message is sent as soon as it is complete. A missing topic is created, with a notice."
        },
        abbreviateSynopsis = true,
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  echo hello | slipring publish ticks",
            "  slipring publish ticks day1.log day2.log.gz --wait-for 2",
            "  slipring publish ticks replay.txt --rate 1000 --tag 7",
            "  slipring publish frames --format whole *.png",
            "  slipring publish orders batch.txt --sync --timeout 10s"
        })
final class PublishCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "TOPIC", description = "The topic's name.")
    private String topicName = "";

    @Parameters(
            index = "1..*",
            paramLabel = "FILE",
            description = "What to read, in order; - or none for standard input. A .gz file is decompressed.")
    private List<String> fileNames = new ArrayList<>();

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "How the input is cut into messages: text (the default), raw, nul, len16, len32, whole,"
                    + " jsonl or hex.")
    private Framing format = Framing.TEXT;

    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            description = "Convert text without a byte-order mark from this encoding to UTF-8.")
    private @Nullable String encodingName;

    @Option(
            names = "--tag",
            paramLabel = "N",
            converter = TagConverter.class,
            description = "The messages' 32-bit tag. Default: 0.")
    private int tag;

    @Option(names = "--wait-for", paramLabel = "N", description = "First wait until N subscribers are attached.")
    private int subscribers;

    @Option(names = "--exclusive", description = "Be the topic's only publisher, which is faster.")
    private boolean exclusive;

    @Option(names = "--sync", description = "Exit only when the topic's recorder has all the messages on disk.")
    private boolean sync;

    @Option(names = "--rate", paramLabel = "N", description = "Publish at most N messages a second.")
    private @Nullable Double rate;

    @Option(
            names = "--timeout",
            paramLabel = "D",
            description = "Give up when one wait, for subscribers, room or the disk, lasts this long (500ms, 10s).")
    private Duration timeout = DurationConverter.FOREVER;

    @Mixin
    private NamedTopic named = new NamedTopic();

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() throws InterruptedException {
        if (subscribers < 0) {
            throw common.usageError("--wait-for cannot be negative");
        }
        if (rate != null && !(rate > 0)) {
            throw common.usageError("--rate must be above 0");
        }
        Charset encoding = encoding();
        List<InputFile> files = new ArrayList<>();
        for (String name : fileNames.isEmpty() ? List.of("-") : fileNames) {
            files.add(InputFile.check(name));
        }
        try (Slipring slipring = Slipring.connect(common.directory())) {
            publish(files, encoding, named.attach(common, slipring, topicName));
        }
        return Exit.DONE;
    }

    private @Nullable Charset encoding() {
        if (encodingName == null) {
            return null;
        }
        if (!format.isText()) {
            throw common.usageError("--encoding is for text, jsonl and hex: --format " + format + " keeps every byte");
        }
        try {
            return Charset.forName(encodingName);
        } catch (IllegalArgumentException e) {
            throw common.usageError("unknown encoding '" + encodingName
                    + "'. Use a name such as UTF-16LE, ISO-8859-1, windows-1252 or Shift_JIS.");
        }
    }

    private void publish(List<InputFile> files, @Nullable Charset encoding, Topic topic) throws InterruptedException {
        int seats = topic.options().maxSubscriptions();
        if (subscribers > seats) {
            throw common.usageError(
                    "--wait-for cannot be met: topic '" + topicName + "' takes at most " + seats + " subscribers");
        }
        try (Publisher opened = exclusive ? topic.exclusivePublisher() : topic.publisher();
                TableHelp lastValues = TableHelp.of(topic)) {
            PatientPublisher publisher = new PatientPublisher(topic, opened, lastValues, timeout, common.console());
            publisher.awaitSubscribers(subscribers);
            if (sync && Recorder.statusOf(topic).isEmpty()) {
                throw new CommandFailure("--sync needs a lossless recorder, and topic '" + topicName + "' has none."
                        + " Nothing was published.\nStart one with: slipring record " + topicName + " --to DIR");
            }
            Feed feed = new Feed(topic, publisher, encoding);
            for (InputFile file : files) {
                feed.send(file);
            }
            if (sync) {
                publisher.awaitSynced();
            }
        }
    }

    /** Takes the messages of one file after another to the publisher. */
    private final class Feed {
        private final Console console = common.console();
        private final PublishProgress progress = new PublishProgress(console);
        private final @Nullable Pacer pacer = rate == null ? null : new Pacer(rate);
        private final PatientPublisher publisher;
        private final OverwriteWatch overwrites;
        private final @Nullable Charset encoding;
        private final int limit;
        private long published;

        Feed(Topic topic, PatientPublisher publisher, @Nullable Charset encoding) {
            this.publisher = publisher;
            this.overwrites = new OverwriteWatch(topic, console);
            this.encoding = encoding;
            this.limit = topic.options().maxMessageLength();
        }

        void send(InputFile file) throws InterruptedException {
            MessageReader reader = null;
            try (InputStream in = file.open(console.in())) {
                reader = format.reader(in, encoding, limit, tag);
                while (sendBlock(file, reader)) {
                    overwrites.check();
                    progress.show(file, reader, published);
                }
                overwrites.check();
                if (format == Framing.RAW && reader.endedWithoutDelimiter()) {
                    console.notice(file.name + " does not end with LF, so tail will add one. For a byte-exact copy of"
                            + " such input, use --format whole.");
                }
            } catch (IOException | SlipringException e) {
                String place = reader == null ? "" : reader.place();
                throw new CommandFailure(
                        Exit.codeOf(e),
                        file.name + (place.isEmpty() ? "" : ", " + place) + ": " + e.getMessage() + "\n" + published
                                + (published == 1 ? " message was" : " messages were") + " published before this.",
                        e);
            }
        }

        /** Publishes until more of the file has been read, or one message if paced. Returns false at the end. */
        private boolean sendBlock(InputFile file, MessageReader reader) throws IOException, InterruptedException {
            long bytesRead = file.bytesRead();
            do {
                if (!reader.next()) {
                    return false;
                }
                if (pacer != null) {
                    pacer.await();
                }
                overwrites.published(publisher.publish(reader));
                published++;
            } while (pacer == null && file.bytesRead() == bytesRead);
            return true;
        }
    }
}
