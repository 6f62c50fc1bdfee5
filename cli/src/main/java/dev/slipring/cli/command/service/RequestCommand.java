package dev.slipring.cli.command.service;

import dev.slipring.cli.format.BlockOutput;
import dev.slipring.cli.format.Framing;
import dev.slipring.cli.format.InputFile;
import dev.slipring.cli.format.MessageReader;
import dev.slipring.cli.format.MessageWriter;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.TagConverter;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.internal.support.Names;
import dev.slipring.service.CallException;
import dev.slipring.service.Caller;
import dev.slipring.service.Outcome;
import dev.slipring.service.Service;
import dev.slipring.service.ServiceOptions;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.Callable;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "request",
        description = {
            "Call a service with each line of standard input, and print the replies.",
            "One call is made at a time, and the first that fails is the last. The exit code is then 3 for a timeout,"
                    + " and 1 for an error, for no server, or for a server that died."
        },
        abbreviateSynopsis = true,
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  echo hello | slipring request upper",
            "  slipring request risk --timeout 50ms < orders.txt",
            "  slipring request thumbnails --format whole < photo.png > small.png"
        })
final class RequestCommand implements Callable<Integer> {
    /** No service carries more. Each has a limit of its own, and says so when a request is above it. */
    private static final int LONGEST = 64 << 20;

    @Parameters(index = "0", paramLabel = "SERVICE", description = "The service's name.")
    private String name = "";

    @Option(
            names = "--timeout",
            paramLabel = "D",
            description = "Give up when one call lasts this long (500ms, 10s). Default: wait while a server lives.")
    private Duration timeout = DurationConverter.FOREVER;

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "How requests and replies lie in the input and the output: text (the default), raw, nul,"
                    + " len16, len32, whole, jsonl or hex.")
    private Framing format = Framing.TEXT;

    @Option(
            names = "--tag",
            paramLabel = "N",
            converter = TagConverter.class,
            description = "The requests' 32-bit tag. Default: 0.")
    private int tag;

    @Mixin
    private CommonOptions common = new CommonOptions();

    private long replies;

    @Override
    public Integer call() throws IOException, InterruptedException {
        checkExists();
        try (Service service = Service.open(common.directory(), name, ServiceOptions.defaults());
                InputStream in = InputFile.check("-").open(common.console().in())) {
            callEach(service.caller(), in);
        }
        return Exit.DONE;
    }

    /** A mistyped name must not leave a service behind. */
    private void checkExists() {
        Names.check("service", name);
        try (Slipring slipring = Slipring.connect(common.directory())) {
            if (!slipring.topics().contains(name)) {
                throw new CommandFailure("service '" + name + "' has no server in " + slipring.directory()
                        + ".\nStart one with slipring serve, or check the name and the directory.");
            }
        }
    }

    private void callEach(Caller caller, InputStream in) throws IOException, InterruptedException {
        Console console = common.console();
        BlockOutput out = new BlockOutput(console.rawOut());
        MessageWriter writer = format.writer(out, console.outIsTerminal());
        MessageReader reader = null;
        try {
            reader = format.reader(in, null, LONGEST, tag);
            while (reader.next()) {
                byte[] request = Arrays.copyOfRange(reader.bytes, reader.offset, reader.offset + reader.length);
                byte[] reply = caller.call(reader.tag, request, timeout);
                if (!print(new ReplyMessage(replies, reader.tag, new UnsafeBuffer(reply)), writer, out)) {
                    return;
                }
                replies++;
            }
        } catch (CallException e) {
            String problem = (e.outcome() == Outcome.ERROR ? "service '" + name + "' failed: " : "") + e.getMessage();
            throw failure(e.outcome() == Outcome.TIMEOUT ? Exit.TIMED_OUT : Exit.FAILED, reader, problem, e);
        } catch (IOException | SlipringException e) {
            throw failure(Exit.FAILED, reader, e.getMessage(), e);
        }
    }

    /** Returns false if the output's reader has gone, as {@code head} does once it has enough. */
    private static boolean print(ReplyMessage reply, MessageWriter writer, BlockOutput out) throws IOException {
        try {
            writer.write(reply);
            out.flush();
            return true;
        } catch (IOException e) {
            if (String.valueOf(e.getMessage()).contains("Broken pipe")) {
                return false;
            }
            throw new IOException("cannot write the reply to standard output: " + e.getMessage(), e);
        }
    }

    private CommandFailure failure(
            int exitCode, @Nullable MessageReader reader, @Nullable String problem, Exception cause) {
        String place = reader == null || reader.place().isEmpty() ? "" : reader.place() + ": ";
        String before = replies == 0
                ? ""
                : "\n" + replies + (replies == 1 ? " request was" : " requests were")
                        + " answered before this, and none was sent after it.";
        return new CommandFailure(exitCode, place + problem + before, cause);
    }
}
