package dev.slipring.client.internal.inspect;

import static dev.slipring.client.internal.inspect.BusyTopic.DURABLE_SLOT;
import static dev.slipring.client.internal.inspect.BusyTopic.GROUP_SLOT;
import static dev.slipring.client.internal.inspect.BusyTopic.HELD_LEASE;
import static dev.slipring.client.internal.inspect.BusyTopic.LOSSLESS_SLOT;
import static dev.slipring.client.internal.inspect.BusyTopic.ORPHAN_LEASE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.file.LastValueLayout;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.support.CheckReport;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.client.internal.wake.SocketSignals;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.PageTable;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.ClaimWord;
import dev.slipring.ring.internal.Gates;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingLayout;
import dev.slipring.ring.internal.Stamp;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plants each kind of fault in a sound topic, at the offsets of the file format, and has the checker find it. */
class CheckerTest {
    private static final int DEAD_PUBLISHER = 3;
    private static final int DEAD_SUBSCRIBER = 15;
    private static final int SPARE = 7;
    private static final int SPARE_PAGE = 250;

    @TempDir
    Path directory;

    private BusyTopic busy;
    private SharedTopic topic;
    private Ring ring;
    private byte[] sound;

    @BeforeEach
    void openSoundTopic() {
        open(new BusyTopic(directory));
    }

    private void open(BusyTopic opened) {
        busy = opened;
        // A view of its own: a sweep by the housekeeper must not mend or meet what is planted.
        topic = copyOf(busy.shared);
        ring = topic.ring;
        assertThat(Checker.check(topic)).isEqualTo(new CheckReport(List.of(), 0, 0, 0));
        sound = new byte[topic.buffer.capacity()];
        topic.buffer.getBytes(0, sound);
    }

    private static SharedTopic copyOf(SharedTopic original) {
        UnsafeBuffer copy = new UnsafeBuffer(ByteBuffer.allocateDirect(original.buffer.capacity()));
        copy.putBytes(0, original.buffer, 0, copy.capacity());
        return new SharedTopic(
                original.name,
                original.header,
                copy,
                original.liveness,
                original.sideFiles,
                SocketSignals.UNATTENDED,
                0);
    }

    @AfterEach
    void close() {
        busy.close();
    }

    @Test
    void findsCursorsOutOfOrder() {
        int cursors = busy.cursorsOffset();
        finds("has a stamp, and was never taken", () -> {
            topic.buffer.putLong(cursors + RingLayout.WRITE, busy.inline);
            topic.buffer.putLong(cursors + RingLayout.TAIL, busy.inline);
        });
        finds("the disputed positions", cursors + RingLayout.DISPUTED, ring.tail() + 1);
        finds("the overtaken positions", cursors + RingLayout.OVERTAKEN, ring.tail() + 1000);
        finds("more than a lap ahead", cursors, ring.tail() + 1000);
        finds("the write hint", cursors + 8, ring.tail() + 1);
        finds("is beyond its goal", cursors + 136, ring.head() - 1);
        finds("is beyond write", cursors + 136, ring.tail() + 1);
        finds("not a position", cursors + 128, -5);
    }

    @Test
    void findsImpossibleStamps() {
        int cell = ring.cellOffset(busy.inline);
        long lap = ring.lap(busy.inline);
        finds("the stamp of a later lap", cell, Stamp.ready(lap + 1, 1));
        finds("readers would wait there for ever", cell, Stamp.ready(lap - 1, 1));
        finds("impossible stamp", cell, Stamp.hole(lap) | 1);
        finds("impossible stamp", cell, Stamp.ready(lap, Stamp.MAX_LANE));
    }

    @Test
    void findsAHoleThatHidesLaterEntriesFromReaders() {
        finds("readers would wait there for ever", () -> {
            topic.buffer.putLong(busy.cursorsOffset() + RingLayout.WRITE, busy.inline);
            topic.buffer.putLong(ring.cellOffset(busy.inline), Stamp.hole(ring.lap(busy.inline) - 1));
        });
    }

    @Test
    void findsFaultsInsideWideCells(@TempDir Path another) {
        busy.close();
        open(new BusyTopic(another, 256));
        int batch = ring.cellOffset(busy.batch);
        finds("its 3 messages", batch + Cell.BODY_OFFSET + 112, Entries.header(3, 200));
        finds("where no record can lie", () -> {
            topic.buffer.putLong(batch + Cell.HEADER_OFFSET, Entries.header(0, 256 - Cell.BODY_OFFSET + 1));
            topic.buffer.putLong(batch + Cell.BODY_OFFSET, -64);
        });
    }

    @Test
    void findsBadLanes() {
        int spare = ring.lanes().offset(ring.lanes().count());
        finds("impossible claim", ring.lanes().offset(1), ClaimWord.of(7, busy.inline));
        finds("impossible claim", ring.lanes().offset(1), ClaimWord.of(ClaimWord.CLAIMED, ring.tail() + 1));
        finds("which is no publisher", spare + TopicLayout.LANE_OWNER, DEAD_SUBSCRIBER);
        finds("not among those that readers look at", spare + TopicLayout.LANE_OWNER, 1);
    }

    @Test
    void findsBadReferences() {
        int cell = ring.cellOffset(busy.small);
        int body = cell + Cell.BODY_OFFSET;
        finds("where no record can lie", body, -64);
        finds("where no record can lie", body, topic.options.arenaBytes() - 64);
        finds("where no record can lie", body, reference(busy.small) + 8);
        finds("shares bytes", body, reference(busy.large));
        finds(
                "more than the topic carries",
                cell + Cell.HEADER_OFFSET,
                Entries.header(0, topic.options.maxMessageLength() + 1));
    }

    @Test
    void findsBrokenBatches() {
        int header = ring.cellOffset(busy.batch) + Cell.HEADER_OFFSET;
        int length = Entries.length(topic.buffer.getLong(header));
        finds("its 4 messages", header, Entries.batchHeader(4, length));
        finds("its 2 messages", header, Entries.batchHeader(2, length));
        finds("its 3 messages", topic.arena.offsetOf(reference(busy.batch), 8), Integer.MAX_VALUE);
        finds("its 0 messages", ring.cellOffset(busy.inline) + Cell.HEADER_OFFSET, Entries.batchHeader(0, 0));
    }

    @Test
    void findsPagesThatDisagreeWithTheirRecords() {
        int first = page(busy.large);
        finds("which is free", busy.pageOffset(first), PageTable.FREE);
        finds("inside a run", busy.pageOffset(first), PageTable.LINKED);
        finds("sealed before it", busy.pageOffset(first), busy.large << 2 | PageTable.SEALED);
        finds("counts as empty", busy.pageOffset(first) + 8, 64);
        finds("not of its run", busy.pageOffset(first + 2), PageTable.FREE);
        finds("beyond tail", busy.pageOffset(first), (ring.tail() + 1) << 2 | PageTable.SEALED);
        finds("impossible word", busy.pageOffset(SPARE_PAGE), 4);
    }

    @Test
    void findsBadSubscriptions() {
        Gates gates = ring.gates();
        finds("has its cursor at", gates.offset(LOSSLESS_SLOT) + 8, ring.head() - 1);
        finds("has its cursor at", gates.offset(DURABLE_SLOT) + 8, ring.tail() + 1);
        finds("takes position", topic.subscriptions.takeOffset(GROUP_SLOT), (ring.tail() + 1) << 12);
        finds("which has fewer", () -> topic.subscriptions.setProgress(DURABLE_SLOT, busy.batch, 3));
        finds("no valid name", gates.offset(DURABLE_SLOT) + 144, -1);
        finds("impossible control word", gates.offset(SPARE), 9);
        finds("beyond the slots that publishers look at", busy.cursorsOffset() + 256, 1);
        finds(
                "the same name",
                () -> topic.buffer.putBytes(
                        gates.offset(GROUP_SLOT) + 136, topic.buffer, gates.offset(DURABLE_SLOT) + 136, 72));
    }

    @Test
    void findsBadJobs() {
        int held = busy.leaseOffset(HELD_LEASE);
        finds("which its group has not taken", held + 16, ring.tail());
        finds("which its entry does not have", () -> topic.leases.setProgress(HELD_LEASE, 3, 0));
        finds("the job of lease 1 has 1000 bytes at -1", topic.leases.cell(ORPHAN_LEASE) + Cell.BODY_OFFSET, -1);
        finds("not under its hazard slot", () -> hazards().clear(TopicLayout.hazardSlotOfLease(ORPHAN_LEASE)));
        finds("not under its hazard slot", topic.layout.arena().hazardsOffset(), 0);
        finds("a group that does not exist", held + 8, SPARE);
        finds("beyond the leases that workers look at", TopicLayout.LEASES_USED, 1);
        finds("impossible control word", held, Control.next(0, 1, LeaseTable.HELD));
    }

    @Test
    void findsBadClients() {
        int subscriber = topic.layout.firstSubscriber();
        finds("impossible role", busy.clientOffset(1), ClientTable.SUBSCRIBER);
        finds("impossible role", busy.clientOffset(subscriber), ClientTable.PUBLISHER);
        finds("which has another role", TopicLayout.EXCLUSIVE, 3);
        finds("which is no publisher", TopicLayout.EXCLUSIVE, 2L * subscriber + 1);
        finds("outside the arena", () -> hazards().protect(topic.layout.firstHazardSlot(subscriber), 9999, 0));
    }

    @Test
    void findsABadLastValueTable() {
        int table = topic.layout.lastValuesOffset();
        int indexBytes = topic.layout.lastValues().buckets() * Long.BYTES;
        finds("beyond the tail", table + LastValueLayout.POSITION, ring.tail() + 1);
        finds(
                "does not lead from tag",
                () -> topic.buffer.setMemory(table + LastValueLayout.INDEX, indexBytes, (byte) 0));
    }

    @Test
    void countsLeakedCells() {
        long revoked = ClaimWord.of(ClaimWord.REVOKED, ring.head() - 1);
        for (int lane : new int[] {DEAD_PUBLISHER, ring.lanes().count(), 1}) {
            leaks(0, 0, lane == 1 ? 0 : 1, () -> {
                ring.lanes().enable(lane);
                topic.buffer.putLong(ring.lanes().offset(lane), revoked);
            });
        }
    }

    @Test
    void countsLeakedPagesByTheRun() {
        int run = busy.pageOffset(page(busy.large));
        leaks(0, 4, 0, put(run, DEAD_PUBLISHER << 2 | PageTable.OWNED));
        leaks(0, 4, 0, put(run, PageTable.OWNED));
        leaks(0, 0, 0, put(run, 1 << 2 | PageTable.OWNED));
    }

    @Test
    void countsLeakedHazardSlotsAndWhatTheyPin() {
        int page = page(busy.large);
        leaks(1, 4, 0, () -> hazards().protect(topic.layout.firstHazardSlot(DEAD_SUBSCRIBER) + 2, page, 0));
        leaks(1, 4, 0, () -> hazards().protect(TopicLayout.hazardSlotOfLease(SPARE), page, 0));
        leaks(1, 4, 0, () -> hazards().protect(TopicLayout.hazardSlotOfLease(HELD_LEASE) + 1, page, 0));
    }

    @Test
    void countsLeakedSlots() {
        leaks(1, 0, 0, () -> topic.subscriptions.take(DEAD_SUBSCRIBER, SubscriptionTable.LOSSLESS));
        leaks(1, 0, 0, () -> topic.leases.acquire(DEAD_SUBSCRIBER));
        leaks(1, 0, 0, () -> topic.clients.setSubscription(DEAD_SUBSCRIBER, GROUP_SLOT));
        leaks(1, 0, 0, () -> topic.sleepers.announce(DEAD_SUBSCRIBER, 1));
        leaks(1, 0, 0, put(TopicLayout.EXCLUSIVE, 2L * DEAD_PUBLISHER + 1));
    }

    @Test
    void whatRecoveryGivesBackIsNoLeak() {
        leaks(0, 0, 0, () -> {
            topic.buffer.putLong(busy.clientOffset(DEAD_SUBSCRIBER), ClientTable.SUBSCRIBER);
            topic.subscriptions.take(DEAD_SUBSCRIBER, SubscriptionTable.LOSSLESS);
            topic.leases.acquire(DEAD_SUBSCRIBER);
        });
    }

    @Test
    void listsAHundredProblemsAndCountsTheRest() {
        CheckReport report = checkWith(() -> {
            for (int page = 100; page < 250; page++) {
                topic.buffer.putLong(busy.pageOffset(page), PageTable.OWNED);
            }
        });
        assertThat(report.problems()).hasSize(101).endsWith("and 50 more problems");
        assertThat(report.leakedPages()).isEqualTo(150);
    }

    @Test
    void aDamagedHeaderIsAProblemAndAMissingTopicAnError() throws IOException {
        TopicDirectory topics = new TopicDirectory(directory);
        Files.writeString(topics.topicPath("text"), "no topic");
        assertThat(Checker.check(topics, BusyTopic.NAME).isSound()).isTrue();
        assertThat(Checker.check(topics, "text").problems())
                .singleElement()
                .asString()
                .contains("not a topic file");
        assertThatThrownBy(() -> Checker.check(topics, "missing")).hasMessageContaining("no topic 'missing'");
    }

    private void finds(String problem, int offset, long word) {
        finds(problem, put(offset, word));
    }

    private void finds(String problem, Runnable fault) {
        assertThat(checkWith(fault).problems())
                .anySatisfy(line -> assertThat(line).contains(problem));
    }

    private void leaks(int slots, int pages, int cells, Runnable fault) {
        CheckReport report = checkWith(fault);
        assertThat(List.of(report.leakedSlots(), report.leakedPages(), report.leakedCells()))
                .as("%s", report)
                .containsExactly(slots, pages, cells);
        assertThat(report.isSound()).as("%s", report).isEqualTo(slots + pages + cells == 0);
    }

    private CheckReport checkWith(Runnable fault) {
        fault.run();
        CheckReport report = Checker.check(topic);
        topic.buffer.putBytes(0, sound);
        return report;
    }

    private Runnable put(int offset, long word) {
        return () -> topic.buffer.putLong(offset, word);
    }

    private Hazards hazards() {
        return topic.arena.hazards();
    }

    private long reference(long position) {
        return Entries.referenceIn(topic.memory, ring.cellOffset(position));
    }

    private int page(long position) {
        return (int) reference(position) / topic.arena.pageBytes();
    }
}
