package dev.slipring.cli.command.daemon;

import dev.slipring.broker.internal.BrokerSettings.DeclaredTopic;
import dev.slipring.cli.command.daemon.YamlFile.Entry;
import dev.slipring.cli.options.Geometry;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.support.Names;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * What the broker's file declares. All of it is checked before anything is created.
 *
 * <pre>
 * share-group: trading
 * topics:
 *   ticks:
 *     cells: 1048576
 *   orders:
 * </pre>
 */
record BrokerConfig(Sharing access, List<DeclaredTopic> topics) {
    static final BrokerConfig NONE = new BrokerConfig(Sharing.PRIVATE, List.of());

    static BrokerConfig read(Path file) {
        Sharing access = Sharing.PRIVATE;
        List<DeclaredTopic> topics = new ArrayList<>();
        for (Entry entry : YamlFile.read(file).entries("topics:")) {
            entry.checkKeyIn(List.of("topics", "share-group"));
            if (entry.key().equals("share-group")) {
                access = entry.check(() -> Sharing.withGroup(entry.text()));
            } else {
                entry.entries("ticks:").forEach(topic -> topics.add(declare(topic)));
            }
        }
        return new BrokerConfig(access, List.copyOf(topics));
    }

    private static DeclaredTopic declare(Entry topic) {
        String name = topic.check(() -> Names.check("topic", topic.key()));
        Geometry geometry = new Geometry();
        Entry last = topic;
        for (Entry setting : topic.entries("arena: 64m")) {
            setting.checkKeyIn(Geometry.KEYS);
            setting.check(() -> geometry.set(setting.key(), setting.text()));
            last = setting.key().equals("last-values") || setting.key().equals("value-size") ? setting : last;
        }
        // Those two are the only settings that can be wrong together and right apart.
        return new DeclaredTopic(name, last.check(geometry::options), topic.origin());
    }
}
