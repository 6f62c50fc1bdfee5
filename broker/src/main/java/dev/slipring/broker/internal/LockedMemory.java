package dev.slipring.broker.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.support.Sizes;
import java.io.IOException;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Keeps a topic's pages in RAM, for every process that maps them. It locks a mapping of its own, which nothing reads,
 * so closing can unmap it at once, and that ends the lock.
 */
final class LockedMemory implements AutoCloseable {
    private final UnsafeBuffer mapping;

    private LockedMemory(UnsafeBuffer mapping) {
        this.mapping = mapping;
    }

    static LockedMemory of(TopicStore directory, String name) {
        UnsafeBuffer mapping = directory.map(name);
        try {
            Native.lock(mapping.addressOffset(), mapping.capacity());
            return new LockedMemory(mapping);
        } catch (IOException e) {
            BufferUtil.free(mapping);
            throw new SlipringException(
                    Reason.IO,
                    "cannot lock the " + Sizes.format(mapping.capacity()) + " of topic '" + name + "' in memory: "
                            + e.getMessage() + ". The limit on locked memory must cover all topics: raise it (ulimit"
                            + " -l, LimitMEMLOCK= for systemd, --ulimit memlock for Docker), or leave out --mlock.",
                    e);
        }
    }

    @Override
    public void close() {
        BufferUtil.free(mapping);
    }
}
