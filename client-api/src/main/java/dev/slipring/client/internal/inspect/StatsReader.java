package dev.slipring.client.internal.inspect;

import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Role;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.lastvalue.LastValueTable;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.GroupCounter;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.tables.SubscriptionTable.Row;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.ring.internal.Gates;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Reads a topic's state. It stores nothing, so it works on a read-only mapping. */
public final class StatsReader {
    /** A topic's state as plain values. */
    public record Stats(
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
            List<TopicStats.Cursor> subscriptions,
            int staleLastValues)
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
            boolean holdsPublishersBack,
            double fillRatio,
            int failingJobs,
            boolean atRetryLimit,
            long retries,
            long deadLetters,
            long drops)
            implements TopicStats.Cursor {
        /** For the kinds that have no jobs. */
        CursorStats(
                Kind kind,
                String name,
                long position,
                long lag,
                List<TopicStats.Client> holders,
                boolean holds,
                double fill) {
            this(kind, name, position, lag, 0, holders, holds, fill, 0, false, 0, 0, 0);
        }
    }

    private final SharedTopic topic;
    private final long head;
    private final long write;
    private final long tail;
    private final List<TopicStats.Client> clients = new ArrayList<>();
    private final ArenaUse arena;

    private StatsReader(SharedTopic topic) {
        this.topic = topic;
        this.head = topic.ring.head();
        this.write = topic.ring.write();
        this.tail = topic.ring.tail();
        this.arena = new ArenaUse(topic.arena);
    }

    public static TopicStats read(SharedTopic topic) {
        return new StatsReader(topic).read();
    }

    private TopicStats read() {
        readClients();
        return new Stats(
                topic.name,
                topic.header.id(),
                topic.options,
                topic.layout.fileBytes(),
                head,
                write,
                tail,
                arena.usedBytes(head),
                arena.pinnedBytes(),
                topic.ring.revocations(),
                topic.buffer.getLongVolatile(TopicLayout.RECOVERIES),
                topic.buffer.getLongVolatile(TopicLayout.ATTACHES),
                List.copyOf(clients),
                List.copyOf(readCursors()),
                topic.options.lastValueKeys() == 0 ? 0 : new LastValueTable(topic).countStale());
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
                cursors.add(new CursorStats(Kind.LOSSY, "", position, lag(position), List.of(client), false, 0));
            }
        }
        return cursors;
    }

    private TopicStats.Cursor readCursor(Row row) {
        if (row.state() == SubscriptionTable.GROUP) {
            return readGroup(row);
        }
        Kind kind = row.state() == SubscriptionTable.DURABLE ? Kind.DURABLE : Kind.LOSSLESS;
        long position = topic.ring.gates().cursor(row.slot());
        return new CursorStats(
                kind,
                row.name(),
                position,
                lag(position),
                holders(row),
                holdsHead(position),
                fillRatio(position, new BitSet()));
    }

    private TopicStats.Cursor readGroup(Row row) {
        LeaseTable leases = topic.leases;
        int slot = row.slot();
        long group = topic.subscriptions.groupId(slot);
        long position = leases.nextPosition(slot);
        BitSet jobPages = new BitSet();
        int failing = 0;
        boolean failingJobHasPages = false;
        for (int lease = 0; lease < leases.used(); lease++) {
            long control = leases.control(lease);
            if (Control.state(control) >= LeaseTable.HELD && leases.group(lease) == group) {
                int page = leases.page(lease);
                if (page != Hazards.NO_PAGE) {
                    jobPages.set(page);
                }
                if (leases.isFailing(lease, control)) {
                    failing++;
                    failingJobHasPages |= page != Hazards.NO_PAGE;
                }
            }
        }
        return new CursorStats(
                Kind.GROUP,
                row.name(),
                position,
                lag(position),
                leases.countJobs(group),
                holders(row),
                holdsHead(position) || (failingJobHasPages && topic.isHeldBack() && !anyGateHoldsHead()),
                fillRatio(position, jobPages),
                failing,
                leases.isAtLimit(group),
                GroupCounter.RETRIES.get(topic, slot),
                GroupCounter.DEAD_LETTERS.get(topic, slot),
                GroupCounter.DROPS.get(topic, slot));
    }

    private List<TopicStats.Client> holders(Row row) {
        return clients.stream()
                .filter(client -> topic.clients.isMember(client.slot(), row.slot()))
                .toList();
    }

    private boolean holdsHead(long position) {
        boolean noRoom = tail - head >= topic.ring.cells() || topic.isHeldBack();
        return noRoom && position <= head && position < tail;
    }

    /** If none does and a publisher still lacks room, then records that are held are in its way. */
    private boolean anyGateHoldsHead() {
        Gates gates = topic.ring.gates();
        for (int slot = 0; slot < gates.used(); slot++) {
            if (Control.state(gates.control(slot)) != SubscriptionTable.FREE && holdsHead(gates.cursor(slot))) {
                return true;
            }
        }
        return false;
    }

    private double fillRatio(long position, BitSet jobPages) {
        double cells = Math.min(1, (double) lag(position) / topic.ring.cells());
        return Math.max(cells, arena.shareKept(position, jobPages));
    }

    private long lag(long position) {
        return Math.max(0, tail - position);
    }
}
