package dev.slipring.service.internal;

import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.service.ServiceStats;
import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.CallLayout;
import dev.slipring.service.internal.shared.CallerFiles;
import dev.slipring.service.internal.shared.Party;
import dev.slipring.service.internal.shared.ServiceHeader;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.nio.file.Path;
import java.util.Optional;

/** A service's state, read from its topic and its callers' files without writing to any. */
public record ServiceSnapshot(
        String name, int maxLength, boolean idempotent, int servers, int callers, int callsInFlight)
        implements ServiceStats {

    public static Optional<ServiceStats> read(Path directory, String name) {
        int servers = servers(new TopicStore(directory).stats(name));
        try (TopicFile file = TopicFile.openAsItIs(new TopicDirectory(directory), name, false)) {
            return ServiceHeader.isService(file.buffer()) ? Optional.of(read(file, servers)) : Optional.empty();
        }
    }

    private static int servers(TopicStats topic) {
        return (int) topic.subscriptions().stream()
                .filter(cursor -> cursor.kind() == SubscriptionOptions.Kind.GROUP)
                .filter(group -> group.name().equals(ServiceTopic.GROUP))
                .flatMap(group -> group.holders().stream())
                .filter(TopicStats.Client::alive)
                .count();
    }

    private static ServiceStats read(TopicFile file, int servers) {
        CallLayout layout = ServiceHeader.layout(file.buffer(), file.name());
        CallerFiles files = new CallerFiles(file.sideFiles());
        int callers = 0;
        int calls = 0;
        TopicLock lock = file.observeLock();
        if (lock != null) {
            try {
                for (int caller : files.list()) {
                    if (lock.isAlive(Party.CALLER.lockByte(caller))) {
                        callers++;
                        calls += CallFile.callsInFlight(files.calls(caller), layout);
                    }
                }
            } finally {
                lock.release();
            }
        }
        return new ServiceSnapshot(
                file.name(), layout.maxLength, ServiceHeader.isIdempotent(file.buffer()), servers, callers, calls);
    }
}
