package dev.slipring.cli.command.recording;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.options.SizeConverter;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Slipring;
import dev.slipring.recording.Recorder;
import dev.slipring.recording.RecorderOptions;
import dev.slipring.recording.RecorderStatus;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "record",
        description = {
            "Record a topic to disk, until stopped.",
            "It can be killed and started again with no gap and no repeat. Unless it is lossy, publishers wait for it"
                    + " once the topic is full, also while it is not running. A missing topic is created, as it was if"
                    + " it has been recorded before."
        },
        abbreviateSynopsis = true,
        sortOptions = false,
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring record ticks --to /var/lib/ticks",
            "  slipring record ticks --to /var/lib/ticks --keep-size 100g --keep-age 7d",
            "  slipring record ticks --to /var/lib/ticks --lossy"
        })
final class RecordCommand implements Callable<Integer> {
    @Parameters(paramLabel = "TOPIC", description = "The topic's name.")
    private String topic = "";

    @Option(names = "--to", paramLabel = "DIR", required = true, description = "The recording's directory.")
    private String to = "";

    @Option(
            names = "--keep-size",
            paramLabel = "SIZE",
            converter = SizeConverter.class,
            description = "Delete the oldest messages beyond this size, such as 100g. Default: no limit.")
    @Nullable
    Long keepBytes;

    @Option(
            names = "--keep-age",
            paramLabel = "DURATION",
            converter = DurationConverter.class,
            description = "Delete messages that are older than this, such as 7d. Default: no limit.")
    @Nullable
    Duration keepAge;

    @Option(names = "--lossy", description = "Never make publishers wait, and record a gap when overrun.")
    private boolean lossy;

    @Option(names = "--group", paramLabel = "GROUP", description = "Let this Unix group read a new recording.")
    @Nullable
    String group;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public Integer call() {
        Path directory = RecordingCommand.directory(common, to);
        RecorderOptions options = options();
        Console console = common.console();
        try (Slipring slipring = Slipring.connect(common.directory())) {
            boolean missing = !slipring.topics().contains(topic);
            Recorder recorder = Recorder.start(slipring, topic, directory, options);
            try (recorder) {
                if (missing) {
                    console.notice("created topic '" + topic + "' in " + slipring.directory());
                }
                console.notice("recording topic '" + topic + "' to " + directory + ", from position "
                        + recorder.status().syncedPosition());
                recorder.await();
            } catch (InterruptedException stopped) {
                // Closing has recorded what was published before.
            }
            // Not in the catch, where a failure to close would be suppressed by the interrupt.
            recorder.close();
            RecorderStatus status = recorder.status();
            console.notice("stopped at position " + status.syncedPosition() + "."
                    + (lossy
                            ? ""
                            : " Once the topic is full, publishers wait for the recorder to come back.\n"
                                    + "To end recording for good: slipring subscription delete " + topic + " "
                                    + status.name()));
        }
        return Exit.DONE;
    }

    private RecorderOptions options() {
        RecorderOptions options = RecorderOptions.defaults();
        options = keepBytes == null ? options : options.keepBytes(keepBytes);
        options = keepAge == null ? options : options.keepAge(keepAge);
        options = group == null ? options : options.sharedWith(group);
        return lossy ? options.lossy() : options;
    }
}
