package dev.slipring.cli.command.recording;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.slipring.cli.format.Times;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.cli.terminal.Table;
import dev.slipring.client.internal.support.Sizes;
import dev.slipring.recording.Gap;
import dev.slipring.recording.Recording;
import dev.slipring.recording.RecordingInfo;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "recording",
        description = "Show what a recording has, and check it for damage.",
        subcommands = {RecordingCommand.Info.class, RecordingCommand.Verify.class},
        footerHeading = "%nExamples:%n",
        footer = {"  slipring recording info /var/lib/ticks", "  slipring recording verify /var/lib/ticks"})
final class RecordingCommand {
    @Mixin
    CommonOptions common = new CommonOptions();

    /** An empty name, as from an unset variable, would be the working directory. */
    static Path directory(CommonOptions common, String given) {
        if (given.isEmpty()) {
            throw common.usageError("the name of the recording's directory is empty");
        }
        return Path.of(given);
    }

    @Command(
            name = "info",
            description = "Show a recording's topic, size, times and positions.",
            footerHeading = "%nExamples:%n",
            footer = {"  slipring recording info /var/lib/ticks", "  slipring recording info /var/lib/ticks --json"})
    static final class Info implements Callable<Integer> {
        @Parameters(paramLabel = "DIR", description = "The recording's directory.")
        private String directory = "";

        @Option(names = "--json", description = "Print one JSON object.")
        private boolean json;

        @Mixin
        private CommonOptions common = new CommonOptions();

        @Override
        public Integer call() throws IOException {
            RecordingInfo info = Recording.open(directory(common, directory)).info();
            PrintWriter out = common.console().out();
            if (json) {
                out.println(json(info));
            } else {
                print(info, out);
            }
            return Exit.DONE;
        }

        private static void print(RecordingInfo info, PrintWriter out) {
            out.println("topic     " + info.topic()
                    + info.options().map(options -> " (" + options + ")").orElse(""));
            out.println("size      " + Sizes.format(info.bytes()) + " in " + plural(info.segments(), "segment"));
            out.println("messages  " + info.messages());
            out.println("gaps      " + info.gaps());
            out.println("first     " + info.firstTime().map(Times::format).orElse("-"));
            out.println("last      " + info.lastTime().map(Times::format).orElse("-"));
            out.println("synced    up to position " + info.syncedPosition());
            Table spans = new Table("TOPIC ID", ">FROM", ">UNTIL");
            for (RecordingInfo.Span span : info.spans()) {
                spans.add(HexFormat.of().toHexDigits(span.topicId()), span.from(), span.to());
            }
            out.println();
            spans.lines().forEach(out::println);
        }

        private static String json(RecordingInfo info) throws IOException {
            StringWriter text = new StringWriter();
            try (JsonGenerator json = new JsonFactory().createGenerator(text)) {
                json.writeStartObject();
                json.writeStringField("topic", info.topic());
                json.writeNumberField("bytes", info.bytes());
                json.writeNumberField("segments", info.segments());
                json.writeNumberField("messages", info.messages());
                json.writeNumberField("gaps", info.gaps());
                json.writeStringField(
                        "firstTime", info.firstTime().map(Times::format).orElse(null));
                json.writeStringField(
                        "lastTime", info.lastTime().map(Times::format).orElse(null));
                json.writeNumberField("syncedPosition", info.syncedPosition());
                json.writeArrayFieldStart("spans");
                for (RecordingInfo.Span span : info.spans()) {
                    json.writeStartObject();
                    json.writeStringField("topicId", HexFormat.of().toHexDigits(span.topicId()));
                    json.writeNumberField("from", span.from());
                    json.writeNumberField("until", span.to());
                    json.writeEndObject();
                }
                json.writeEndArray();
                json.writeEndObject();
            }
            return text.toString();
        }
    }

    @Command(
            name = "verify",
            description =
                    "Check every block of a recording, and list its gaps. It exits with 1 if anything is damaged.",
            footerHeading = "%nExamples:%n",
            footer = "  slipring recording verify /var/lib/ticks")
    static final class Verify implements Callable<Integer> {
        @Parameters(paramLabel = "DIR", description = "The recording's directory.")
        private String directory = "";

        @Mixin
        private CommonOptions common = new CommonOptions();

        private long damaged;

        @Override
        public Integer call() {
            PrintWriter out = common.console().out();
            long messages = Recording.open(directory(common, directory)).verify(gap -> {
                damaged += gap.cause() == Gap.Cause.DAMAGED ? 1 : 0;
                out.println(Escapes.text(gap.toString()));
            });
            if (damaged > 0) {
                throw new CommandFailure(directory + " is damaged in " + plural(damaged, "place")
                        + ". Restore the files" + " from a backup, or read the other " + plural(messages, "message")
                        + " with replay --skip-damaged.");
            }
            out.println(Escapes.text(directory) + " is sound: " + plural(messages, "message"));
            return Exit.DONE;
        }
    }

    private static String plural(long count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }
}
