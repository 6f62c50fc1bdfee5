package dev.slipring.client.internal.rebuild;

import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.tables.SubscriptionTable;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.PageTable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Reads the state of a file in format 1, which clients of 0.1.0 may be using. It stores nothing. */
final class FormatOneStats {
    private record CursorStats(
            Kind kind,
            String name,
            long position,
            long lag,
            int leases,
            List<TopicStats.Client> holders,
            boolean holdsPublishersBack,
            double fillRatio)
            implements TopicStats.Cursor {}

    private final FormatOne topic;
    private final long head;
    private final long tail;
    private final List<StoredClient> clients;

    /** For each page, the position that head must reach before it is reused. */
    private final long[] pageEnds;

    private final BitSet pinnedPages = new BitSet();

    private FormatOneStats(FormatOne topic, Liveness liveness) {
        this.topic = topic;
        this.head = topic.head();
        this.tail = topic.tail();
        this.clients = StoredClient.allOf(topic, liveness);
        this.pageEnds = new long[topic.pages()];
    }

    static TopicStats read(FormatOne topic, Liveness liveness) {
        return new FormatOneStats(topic, liveness).read();
    }

    private TopicStats read() {
        readPages();
        long usedPages = 0;
        for (int page = 0; page < pageEnds.length; page++) {
            usedPages += pageEnds[page] > head || pinnedPages.get(page) ? 1 : 0;
        }
        return new StatsReader.Stats(
                topic.name,
                topic.header.id(),
                topic.options,
                topic.buffer.capacity(),
                head,
                topic.write(tail),
                tail,
                usedPages * topic.pageBytes(),
                (long) pinnedPages.cardinality() * topic.pageBytes(),
                topic.revocations(),
                topic.word(TopicLayout.RECOVERIES),
                topic.word(TopicLayout.ATTACHES),
                List.copyOf(clients),
                List.copyOf(readCursors()),
                0);
    }

    private void readPages() {
        BitSet named = new BitSet();
        for (int slot = 0; slot < topic.hazardSlots(); slot++) {
            int page = Hazards.page(topic.hazardWord(slot));
            if (page != Hazards.NO_PAGE && page < pageEnds.length) {
                named.set(page);
            }
        }
        long end = 0;
        boolean pinned = false;
        for (int page = 0; page < pageEnds.length; page++) {
            long word = topic.pageWord(page);
            int state = PageTable.state(word);
            if (state != PageTable.LINKED) {
                end = state == PageTable.OWNED ? Long.MAX_VALUE : PageTable.value(word);
                pinned = state != PageTable.FREE && named.get(page);
            }
            pageEnds[page] = end;
            pinnedPages.set(page, pinned);
        }
    }

    private List<TopicStats.Cursor> readCursors() {
        List<TopicStats.Cursor> cursors = new ArrayList<>();
        boolean noRoom = tail - head >= topic.options.cells() || topic.word(TopicLayout.HELD_AT) == head + 1;
        for (StoredTopic.Cursor cursor : topic.cursors()) {
            long position = cursor.position();
            cursors.add(new CursorStats(
                    kindOf(cursor),
                    cursor.name(),
                    position,
                    lag(position),
                    cursor.jobs().size(),
                    List.copyOf(clients.stream()
                            .filter(client -> client.subscription() == cursor.slot())
                            .toList()),
                    noRoom && position <= head && position < tail,
                    fillRatio(position)));
        }
        for (StoredClient client : clients) {
            long position = client.lossyPosition();
            if (position >= 0) {
                cursors.add(new CursorStats(Kind.LOSSY, "", position, lag(position), 0, List.of(client), false, 0));
            }
        }
        return cursors;
    }

    private static Kind kindOf(StoredTopic.Cursor cursor) {
        return switch (cursor.state()) {
            case SubscriptionTable.DURABLE -> Kind.DURABLE;
            case SubscriptionTable.GROUP -> Kind.GROUP;
            default -> Kind.LOSSLESS;
        };
    }

    private long lag(long position) {
        return Math.max(0, tail - position);
    }

    private double fillRatio(long position) {
        int held = 0;
        for (long end : pageEnds) {
            held += position < tail && end > position ? 1 : 0;
        }
        return Math.min(1, Math.max((double) lag(position) / topic.options.cells(), (double) held / pageEnds.length));
    }
}
