package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.ArenaLayout;
import dev.slipring.reclaim.internal.PageTable;
import dev.slipring.ring.internal.Cell;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Checker}'s rules for entries that were all protected at one moment. A fault counts only if the caller
 * finds the entry still protected afterwards.
 */
final class EntryCheck {
    private final SharedTopic topic;
    private final PageTable table;
    private final int pageBytes;

    /** The lines of the arena that the records seen so far take. No line is walked twice, which bounds the work. */
    private final BitSet taken = new BitSet();

    EntryCheck(SharedTopic topic) {
        this.topic = topic;
        this.table = topic.arena.table();
        this.pageBytes = topic.arena.pageBytes();
    }

    /** Completes "the entry ...", or returns null if nothing is wrong with a cell or a copy of one. */
    @Nullable
    String faultOf(long position, int cell, long header, long reference) {
        int length = Entries.length(header);
        if (topic.layout.isInline(length)) {
            return framingFault(header, cell + Cell.BODY_OFFSET);
        }
        if (length > topic.options.maxMessageLength()) {
            return "has " + length + " bytes, more than the topic carries";
        }
        if (reference < 0
                || reference > topic.options.arenaBytes() - length
                || reference % ArenaLayout.RECORD_ALIGNMENT != 0) {
            return "has " + length + " bytes at " + reference + ", where no record can lie";
        }
        if (!take((int) reference, length)) {
            return "shares bytes of the arena with another";
        }
        String fault = pageFault(position, (int) reference, length);
        return fault != null ? fault : framingFault(header, topic.arena.offsetOf(reference, length));
    }

    private boolean take(int reference, int length) {
        int last = (reference + length - 1) / ArenaLayout.RECORD_ALIGNMENT;
        for (int line = reference / ArenaLayout.RECORD_ALIGNMENT; line <= last; line++) {
            if (taken.get(line)) {
                return false;
            }
            taken.set(line);
        }
        return true;
    }

    private @Nullable String pageFault(long position, int reference, int length) {
        int first = reference / pageBytes;
        long word = table.word(first);
        int state = PageTable.state(word);
        if (state == PageTable.FREE || state == PageTable.LINKED) {
            return "begins in page " + first + ", which is " + (state == PageTable.FREE ? "free" : "inside a run");
        }
        if (state == PageTable.SEALED && PageTable.value(word) <= position) {
            return "lies in page " + first + ", which is sealed before it, at " + PageTable.value(word);
        }
        if (table.filled(first) < Math.min(pageBytes, reference % pageBytes + length)) {
            return "lies in a part of page " + first + " that counts as empty";
        }
        for (int page = first + 1; page <= (reference + length - 1) / pageBytes; page++) {
            if (table.word(page) != PageTable.LINKED) {
                return "reaches into page " + page + ", which is not of its run";
            }
        }
        return null;
    }

    private @Nullable String framingFault(long header, int offset) {
        if (!Entries.isBatch(header)) {
            return null;
        }
        int size = Entries.tag(header);
        int length = Entries.length(header);
        int messages = 0;
        long framed = 0;
        for (; messages < size && framed + Entries.HEADER_BYTES <= length; messages++) {
            framed += Entries.framedLength(Entries.length(topic.buffer.getLong(offset + (int) framed)));
        }
        return size >= 1 && messages == size && framed == length
                ? null
                : "is a batch of " + length + " bytes that does not divide into its " + size + " messages";
    }
}
