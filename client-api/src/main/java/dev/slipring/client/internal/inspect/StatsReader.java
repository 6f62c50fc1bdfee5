package dev.slipring.client.internal.inspect;

import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Role;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.os.LockFile;
import dev.slipring.client.internal.support.Failures;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import dev.slipring.client.internal.wake.SocketSignals;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.PageTable;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.List;
import org.agrona.BufferUtil;
import org.jspecify.annotations.Nullable;

/** Reads a topic's state. It stores nothing, so it works on a read-only mapping. */
public final class StatsReader {
    private record Stats(
            String name,
            long id,
            TopicOptions options,
            long fileBytes,
            long head,
            long write,
            long tail,
            long arenaUsedBytes,
            long arenaPinnedBytes,
            long revocations,
            long recoveries,
            long attaches,
            List<TopicStats.Client> clients,
            List<TopicStats.Cursor> subscriptions)
            implements TopicStats {}

    private record ClientStats(int slot, long serial, Role role, long pid, boolean alive)
            implements TopicStats.Client {}

    private record CursorStats(
            Kind kind,
            String name,
            long position,
            long lag,
            int leases,
            List<TopicStats.Client> holders,
            boolean holdsPublishersBack)
            implements TopicStats.Cursor {}

    /** For a topic that has no lock file, and so no clients. */
    private static final class NobodyAlive implements Liveness {
        @Override
        public @Nullable Hold tryHold(int client) {
            return null;
        }

        @Override
        public boolean ifDead(int client, Runnable action) {
            action.run();
            return true;
        }
    }

    private final SharedTopic topic;
    private final long head;
    private final long write;
    private final long tail;
    private final List<TopicStats.Client> clients = new ArrayList<>();
    private long usedBytes;
    private long pinnedBytes;

    private StatsReader(SharedTopic topic) {
        this.topic = topic;
        this.head = topic.ring.head();
        this.write = topic.ring.write();
        this.tail = topic.ring.tail();
    }

    public static TopicStats read(TopicDirectory directory, String name) {
        TopicFile file = TopicFile.open(directory, name, false);
        LockFile lock = null;
        try {
            lock = LockFile.open(file.sideFiles().lock());
            return read(new SharedTopic(file, lock, SocketSignals.UNATTENDED));
        } catch (NoSuchFileException e) {
            return read(new SharedTopic(file, new NobodyAlive(), SocketSignals.UNATTENDED));
        } catch (IOException e) {
            throw Failures.of("read topic '" + name + "'", e);
        } finally {
            // No view of this mapping has left the method, so it need not wait for the collector.
            BufferUtil.free(file.buffer());
            if (lock != null) {
                lock.release();
            }
        }
    }

    public static TopicStats read(SharedTopic topic) {
        return new StatsReader(topic).read();
    }

    private TopicStats read() {
        readClients();
        readArena();
        return new Stats(
                topic.name,
                topic.header.id(),
                topic.options,
                topic.layout.fileBytes(),
                head,
                write,
                tail,
                usedBytes,
                pinnedBytes,
                topic.ring.revocations(),
                topic.buffer.getLongVolatile(TopicLayout.RECOVERIES),
                topic.buffer.getLongVolatile(TopicLayout.ATTACHES),
                List.copyOf(clients),
                List.copyOf(readCursors()));
    }

    private void readClients() {
        ClientTable table = topic.clients;
        for (int client = 1; client <= topic.layout.clients(); client++) {
            long role = table.role(client);
            if (role != ClientTable.FREE) {
                long serial = table.serial(client);
                long pid = table.pid(client);
                boolean alive = topic.liveness.isAlive(client);
                // One that closed meanwhile has no lock either, and must not be shown as dead.
                if (table.role(client) == role && table.serial(client) == serial) {
                    clients.add(new ClientStats(client, serial, roleOf(role), pid, alive));
                }
            }
        }
    }

    private static Role roleOf(long role) {
        if (role == ClientTable.PUBLISHER) {
            return Role.PUBLISHER;
        }
        if (role == ClientTable.BROKER) {
            return Role.BROKER;
        }
        return role == ClientTable.EXCLUSIVE_PUBLISHER ? Role.EXCLUSIVE_PUBLISHER : Role.SUBSCRIBER;
    }

    private void readArena() {
        Arena arena = topic.arena;
        long[] named = arena.hazards().newPageSet();
        arena.hazards().scan(named);
        boolean used = false;
        boolean pinned = false;
        for (int page = 0; page < arena.pages(); page++) {
            long word = arena.table().word(page);
            int state = PageTable.state(word);
            if (state != PageTable.LINKED) {
                pinned = state != PageTable.FREE && Hazards.contains(named, page);
                used = pinned || state == PageTable.OWNED || PageTable.value(word) > head;
            }
            usedBytes += used ? arena.pageBytes() : 0;
            pinnedBytes += pinned ? arena.pageBytes() : 0;
        }
    }

    private List<TopicStats.Cursor> readCursors() {
        List<TopicStats.Cursor> cursors = new ArrayList<>();
        for (int slot = 0; slot < topic.ring.gates().used(); slot++) {
            Row row = topic.subscriptions.row(slot);
            if (row.isNamed() || row.state() == SubscriptionTable.LOSSLESS) {
                cursors.add(readCursor(row));
            }
        }
        for (TopicStats.Client client : clients) {
            if (topic.clients.kind(client.slot()) == Kind.LOSSY) {
                long position = topic.clients.shownPosition(client.slot());
                cursors.add(new CursorStats(Kind.LOSSY, "", position, lag(position), 0, List.of(client), false));
            }
        }
        return cursors;
    }

    private TopicStats.Cursor readCursor(Row row) {
        int slot = row.slot();
        boolean group = row.state() == SubscriptionTable.GROUP;
        Kind kind = row.state() == SubscriptionTable.DURABLE ? Kind.DURABLE : Kind.LOSSLESS;
        long position =
                group ? topic.leases.nextPosition(slot) : topic.ring.gates().cursor(slot);
        List<TopicStats.Client> holders = new ArrayList<>();
        for (TopicStats.Client client : clients) {
            if (topic.clients.isMember(client.slot(), slot)) {
                holders.add(client);
            }
        }
        boolean noRoom = tail - head >= topic.ring.cells() || topic.isHeldBack();
        return new CursorStats(
                group ? Kind.GROUP : kind,
                row.name(),
                position,
                lag(position),
                group ? topic.leases.countJobs(topic.subscriptions.groupId(slot)) : 0,
                List.copyOf(holders),
                noRoom && position <= head && position < tail);
    }

    private long lag(long position) {
        return Math.max(0, tail - position);
    }
}
