package dev.slipring.cli.command.topic;

import dev.slipring.cli.format.BlockOutput;
import dev.slipring.cli.format.Framing;
import dev.slipring.cli.format.MessageWriter;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.terminal.Console;
import dev.slipring.cli.terminal.Escapes;
import dev.slipring.cli.terminal.Table;
import dev.slipring.client.Message;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.internal.admin.GroupJobs;
import dev.slipring.client.internal.support.FailingJob;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "jobs",
        description = {
            "List a group's failing jobs, with their payloads.",
            "A job is failing from its first exception, or its worker's death, until it is finished."
        },
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring subscription jobs orders billing",
            "  slipring subscription jobs orders billing --format jsonl > failing.jsonl"
        })
final class JobsCommand implements Runnable {
    private static final int SHOWN_BYTES = 256;

    @Parameters(index = "0", paramLabel = "TOPIC", description = "The topic.")
    String topic = "";

    @Parameters(index = "1", paramLabel = "NAME", description = "The group.")
    String name = "";

    @Option(
            names = "--format",
            paramLabel = "FORMAT",
            description = "Write the whole messages, in a format of tail such as jsonl or hex. Default: a table with"
                    + " the first " + SHOWN_BYTES + " bytes of each.")
    @Nullable
    Framing format;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public void run() {
        try (Slipring slipring = Slipring.connect(common.directory())) {
            GroupJobs jobs = new GroupJobs(slipring.attach(topic), name);
            if (format == null) {
                printTable(jobs, common.console());
            } else {
                printMessages(jobs, format, common.console());
            }
        } catch (IOException e) {
            throw new CommandFailure("cannot write to standard output: " + e.getMessage(), e);
        }
    }

    private void printTable(GroupJobs jobs, Console console) {
        Table table = new Table(">JOB", ">TAG", ">DELIVERIES", "STATE", ">BYTES", "PAYLOAD");
        jobs.forEach(job -> table.add(
                job.id(), job.tag(), job.deliveries(), state(job), job.payload().capacity(), preview(job.payload())));
        List<String> lines = table.lines();
        lines.forEach(console.out()::println);
        if (lines.isEmpty()) {
            console.notice("group '" + name + "' of topic '" + topic + "' has no failing jobs.");
        }
    }

    private static String state(FailingJob job) {
        String due = job.millisUntilDue() == 0 ? "due" : "due in " + job.millisUntilDue() + " ms";
        return switch (job.state()) {
            case RUNNING -> "being retried";
            case THREW -> "threw, " + due;
            case WORKER_DIED -> "worker died, " + due;
        };
    }

    /** Spells out the bytes that are not UTF-8. The table does the same for control characters. */
    private static String preview(DirectBuffer payload) {
        ByteBuffer bytes = ByteBuffer.allocate(Math.min(SHOWN_BYTES, payload.capacity()));
        payload.getBytes(0, bytes.array());
        boolean whole = bytes.capacity() == payload.capacity();
        CharBuffer text = CharBuffer.allocate(bytes.capacity() * "\\xff".length());
        CharsetDecoder decoder = StandardCharsets.UTF_8.newDecoder();
        while (decoder.decode(bytes, text, whole).isError()) {
            text.put(Escapes.spell(bytes.get()));
        }
        return text.flip() + (whole ? "" : "...");
    }

    private static void printMessages(GroupJobs jobs, Framing format, Console console) throws IOException {
        BlockOutput out = new BlockOutput(console.rawOut());
        MessageWriter writer = format.writer(out, console.outIsTerminal());
        try {
            jobs.forEach(job -> {
                try {
                    writer.write(new Copy(job));
                    out.flush();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    /** A job as the formats of {@code tail} take it. */
    private record Copy(
            long position, int batchIndex, int batchSize, int tag, DirectBuffer payload, int length, int deliveryCount)
            implements Message {
        Copy(FailingJob job) {
            this(
                    job.position(),
                    job.batchIndex(),
                    job.batchSize(),
                    job.tag(),
                    job.payload(),
                    job.payload().capacity(),
                    job.deliveries());
        }

        @Override
        public RetainedMessage retain() {
            throw new IllegalStateException("a message can be retained only by its handler");
        }

        @Override
        public RetainedMessage retain(RetainedMessage closed) {
            return retain();
        }
    }
}
