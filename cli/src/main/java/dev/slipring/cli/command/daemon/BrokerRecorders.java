package dev.slipring.cli.command.daemon;

import dev.slipring.broker.internal.BrokerExtension;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Topic;
import dev.slipring.recording.Recorder;
import dev.slipring.recording.RecorderOptions;
import dev.slipring.recording.RecorderStatus;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the recorders that the broker's file declares, and measures those of every process. */
final class BrokerRecorders implements BrokerExtension {
    private static final Logger LOG = LoggerFactory.getLogger(BrokerRecorders.class);

    /** A topic's {@code record} key. Its {@code origin} is the file and line. */
    record Declared(String topic, Path directory, RecorderOptions options, String origin) {}

    private final Slipring slipring;
    private final List<Declared> declared;

    /** By topic. One that has ended stays, so that the metrics show it as down. */
    private final Map<String, Recorder> recorders = new ConcurrentHashMap<>();

    private final Map<String, Recorder> open = new HashMap<>();

    /** Those whose topic was taken by a further resize just as they came back to it. */
    private final Set<String> returning = new HashSet<>();

    BrokerRecorders(Slipring slipring, List<Declared> declared) {
        this.slipring = slipring;
        this.declared = declared;
    }

    @Override
    public void start() {
        declared.forEach(this::start);
    }

    private void start(Declared what) {
        try {
            Recorder recorder = Recorder.start(slipring, what.topic, what.directory, what.options);
            recorders.put(what.topic, recorder);
            open.put(what.topic, recorder);
            LOG.info("{}: recording to {}", what.topic, what.directory);
        } catch (SlipringException e) {
            throw new CommandFailure(what.origin + ": " + e.getMessage(), e);
        }
    }

    /** One that failed is not started again: after a failed sync, a second try may report success for lost data. */
    @Override
    public void round() {
        List.copyOf(returning).forEach(this::resume);
        recorders.forEach((topic, recorder) -> {
            if (!recorder.isRunning()) {
                suspend(topic);
            }
        });
    }

    @Override
    public void suspend(String topic) {
        returning.remove(topic);
        Recorder recorder = open.remove(topic);
        if (recorder != null) {
            try {
                recorder.close();
                recorders.remove(topic);
            } catch (RuntimeException e) {
                LOG.error("{}: not recorded until the broker is restarted: {}", topic, e.getMessage());
            }
        }
    }

    @Override
    public void resume(String topic) {
        returning.remove(topic);
        for (Declared what : declared) {
            try {
                if (what.topic.equals(topic) && !recorders.containsKey(topic)) {
                    start(what);
                }
            } catch (CommandFailure e) {
                if (e.getCause() instanceof SlipringException cause
                        && (cause.reason() == Reason.IN_USE || cause.reason() == Reason.TOPIC_GONE)) {
                    LOG.warn("{}: not recorded yet: {}", topic, e.getMessage());
                    returning.add(topic);
                } else {
                    LOG.error("{}: not recorded until the broker is restarted: {}", topic, e.getMessage());
                }
            }
        }
    }

    @Override
    public void measure(Topic topic, Gauges gauges) {
        Map<String, RecorderStatus> statuses = new HashMap<>();
        // A lossy recorder leaves no trace in the topic, so only our own can be shown.
        Recorder ours = recorders.get(topic.name());
        if (ours != null) {
            RecorderStatus status = ours.status();
            statuses.put(status.name(), status);
        }
        Recorder.statusOf(topic).forEach(status -> statuses.put(status.name(), status));
        statuses.values().forEach(status -> measure(status, gauges, "topic", topic.name(), "name", status.name()));
    }

    private static void measure(RecorderStatus status, Gauges gauges, String... labels) {
        gauges.add("recorder_up", "1 if the recorder is running, else 0.", status.running() ? 1 : 0, labels);
        gauges.add("recorder_lag", "Positions not yet on disk.", (double) status.lag(), labels);
        gauges.add("recorder_bytes", "Size of the recording.", (double) status.bytes(), labels);
        gauges.add(
                "recorder_synced_position",
                "The position below which all is on disk.",
                (double) status.syncedPosition(),
                labels);
        gauges.add("recorder_disk_full", "1 while it waits for room on its disk.", status.diskFull() ? 1 : 0, labels);
    }

    @Override
    public void close() {
        List.copyOf(open.keySet()).forEach(this::suspend);
    }
}
