package dev.slipring.broker.internal;

import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a standalone broker is to do.
 *
 * @param access who may use the directory and the topics that the broker creates
 * @param topics the topics to create whenever they are missing
 * @param metrics where to serve metrics, if anywhere
 * @param lockMemory whether to keep every topic in RAM
 * @param cpu the one processor to run on, if any
 * @param extensions further work, which the broker starts and closes
 */
public record BrokerSettings(
        Path directory,
        Sharing access,
        List<DeclaredTopic> topics,
        @Nullable InetSocketAddress metrics,
        boolean lockMemory,
        @Nullable Integer cpu,
        List<BrokerExtension> extensions) {

    /** A topic that should exist. Its {@code origin} is the file and line that say so. */
    public record DeclaredTopic(String name, TopicOptions options, String origin) {}

    /** Returns settings that only supervise a directory. */
    public static BrokerSettings plain(Path directory) {
        return new BrokerSettings(directory, Sharing.PRIVATE, List.of(), null, false, null, List.of());
    }
}
