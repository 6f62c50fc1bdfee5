package dev.slipring.client.internal.admin;

import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.lastvalue.LastValueTable;
import dev.slipring.client.internal.os.FileIdentity;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.tables.SharedTopic;
import java.io.IOException;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** The parts of a topic's file that a bridge uses and the public API does not show. For one thread. */
public final class BridgeState {
    /** Where the topic's header has the records of links. */
    public static final int LINKS_OFFSET = 3072;

    public static final int LINKS_BYTES = 1024;

    private final SharedTopic shared;
    private final @Nullable LastValueTable lastValues;

    public BridgeState(Topic topic) {
        AttachedTopic attached = (AttachedTopic) topic;
        this.shared = attached.shared();
        // A bridge stores to the header outside any client's call, so a close must not unmap it.
        attached.call(() -> Mapping.of(shared.buffer).escape());
        this.lastValues = topic.options().lastValueKeys() == 0 ? null : new LastValueTable(shared);
    }

    /** Returns the header's bytes for the records of links, which the client itself never reads. */
    public AtomicBuffer links() {
        return new UnsafeBuffer(shared.buffer, LINKS_OFFSET, LINKS_BYTES);
    }

    /** Returns text that no other topic on this host has now, and that stays when the topic gets a new file. */
    public String place() throws IOException {
        FileIdentity directory = FileIdentity.of(shared.sideFiles.directory());
        return directory.device() + "/" + directory.inode() + "/" + shared.name;
    }

    /** Makes the last values so far stale, if the topic keeps any. */
    public void markGap() {
        if (lastValues != null) {
            lastValues.markGap();
        }
    }

    /** Returns the position before which a bridge into this topic last left messages out, or -1. */
    public long lastGap() {
        return lastValues == null ? -1 : lastValues.gapMark() - 1;
    }
}
