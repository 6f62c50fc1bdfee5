package dev.slipring.cli.command.daemon;

import dev.slipring.broker.internal.BrokerSettings.DeclaredTopic;
import dev.slipring.cli.command.daemon.YamlFile.Entry;
import dev.slipring.cli.options.DurationConverter;
import dev.slipring.cli.options.Geometry;
import dev.slipring.cli.options.SizeConverter;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.support.Names;
import dev.slipring.recording.RecorderOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * What the broker's file declares. All of it is checked before anything is created.
 *
 * <pre>
 * share-group: trading
 * topics:
 *   ticks:
 *     cells: 1048576
 *     record: {to: /var/lib/slipring/ticks, keep-age: 7d}
 *   orders:
 *     record: /var/lib/slipring/orders
 * </pre>
 */
record BrokerConfig(Sharing access, List<DeclaredTopic> topics, List<BrokerRecorders.Declared> recorders) {
    static final BrokerConfig NONE = new BrokerConfig(Sharing.PRIVATE, List.of(), List.of());

    private static final String RECORD = "record";
    private static final List<String> TOPIC_KEYS =
            Stream.concat(Geometry.KEYS.stream(), Stream.of(RECORD)).toList();

    static BrokerConfig read(Path file) {
        Sharing access = Sharing.PRIVATE;
        RecorderOptions recording = RecorderOptions.defaults();
        List<Entry> topics = List.of();
        for (Entry entry : YamlFile.read(file).entries("topics:")) {
            entry.checkKeyIn(List.of("topics", "share-group"));
            if (entry.key().equals("share-group")) {
                access = entry.check(() -> Sharing.withGroup(entry.text()));
                recording = recording.sharedWith(entry.text());
            } else {
                topics = entry.entries("ticks:");
            }
        }
        BrokerConfig config = new BrokerConfig(access, new ArrayList<>(), new ArrayList<>());
        for (Entry topic : topics) {
            config.declare(topic, recording);
        }
        return config;
    }

    private void declare(Entry topic, RecorderOptions recording) {
        String name = topic.check(() -> Names.check("topic", topic.key()));
        Geometry geometry = new Geometry();
        Entry last = topic;
        for (Entry setting : topic.entries("arena: 64m")) {
            setting.checkKeyIn(TOPIC_KEYS);
            if (setting.key().equals(RECORD)) {
                recorders.add(recorder(name, setting, recording));
            } else {
                setting.check(() -> geometry.set(setting.key(), setting.text()));
                last = setting.key().equals("last-values") || setting.key().equals("value-size") ? setting : last;
            }
        }
        // Those two are the likeliest to be wrong together and right apart.
        topics.add(new DeclaredTopic(name, last.check(geometry::options), topic.origin()));
    }

    private BrokerRecorders.Declared recorder(String topic, Entry record, RecorderOptions defaults) {
        Entry to = record.isText() ? record : null;
        RecorderOptions options = defaults;
        for (Entry setting : record.isText() ? List.<Entry>of() : record.entries("to: /var/lib/slipring/ticks")) {
            setting.checkKeyIn(List.of("to", "keep-size", "keep-age", "lossy"));
            RecorderOptions before = options;
            options = setting.check(() -> with(before, setting));
            to = setting.key().equals("to") ? setting : to;
        }
        if (to == null) {
            throw record.failure("'record' needs a directory: after its colon, or as 'to:' under it");
        }
        Path directory = to.path();
        for (BrokerRecorders.Declared other : recorders) {
            if (other.directory().equals(directory)) {
                throw to.failure("topic '" + other.topic() + "' is recorded to " + directory
                        + " already. Give each topic a directory of its own.");
            }
        }
        return new BrokerRecorders.Declared(topic, directory, options, record.origin());
    }

    private static RecorderOptions with(RecorderOptions options, Entry setting) {
        return switch (setting.key()) {
            case "keep-size" -> options.keepBytes(new SizeConverter().convert(setting.text()));
            case "keep-age" -> options.keepAge(new DurationConverter().convert(setting.text()));
            case "lossy" -> setting.isTrue() ? options.lossy() : options;
            default -> options;
        };
    }
}
