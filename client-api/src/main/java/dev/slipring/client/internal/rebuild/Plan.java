package dev.slipring.client.internal.rebuild;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.lastvalue.TableCopy;
import dev.slipring.client.internal.rebuild.StoredTopic.Cursor;
import dev.slipring.client.internal.rebuild.StoredTopic.Entry;
import dev.slipring.client.internal.rebuild.StoredTopic.Job;
import dev.slipring.client.internal.support.Sizes;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What goes where in a topic's new file. It keeps as many of the newest entries as fit, and cannot be made if that
 * would lose anything that a subscription, a group or the last-value table still needs. No client may be alive.
 */
final class Plan {
    /** Is told where each entry that is kept goes. */
    interface Placement {
        /** Takes the place in the arena, or {@link StoredTopic#NOT_IN_ARENA}. */
        void place(long position, Entry entry, int reference);
    }

    final StoredTopic source;
    final TopicLayout layout;
    final List<Cursor> names;
    final TableCopy lastValues;
    final long head;
    final long tail;

    private final TopicOptions options;
    private final long oldHead;
    private final Map<Long, Integer> jobReferences = new HashMap<>();

    /** @throws SlipringException if the topic is damaged, or does not fit */
    Plan(StoredTopic source, TopicOptions options) {
        this.source = source;
        this.options = options;
        this.layout = options.arenaBytes() == source.options.arenaBytes()
                ? new TopicLayout(options, source.pageBytes())
                : new TopicLayout(options);
        this.oldHead = source.head();
        this.tail = source.tail();
        this.names = source.cursors().stream().filter(Cursor::isNamed).toList();
        this.lastValues = new TableCopy(
                source.buffer, source.lastValuesOffset(), source.header.layout().lastValues(), tail, source::damaged);
        checkNames();
        checkTables();

        Records records = new Records(source, layout);
        this.head = layOut(records, (position, entry, reference) -> {});
        if (records.overlap()) {
            throw source.damaged("two of its records overlap");
        }
        checkNothingUnreadIsDropped();
    }

    /** Returns how many of the oldest positions are left out. */
    long dropped() {
        return head - oldHead;
    }

    /** Places the jobs and then the entries, newest first, and returns the lowest position that fitted. */
    long layOut(Records records, Placement placement) {
        jobReferences.clear();
        for (Cursor group : names) {
            for (Job job : group.jobs()) {
                Entry entry = source.entryOf(job);
                Integer reference = find(records, job.position(), entry);
                if (reference == null) {
                    throw refusal("the unfinished jobs of " + group.describe() + " would not fit"
                            + whyNot(job.position(), entry)
                            + ". Let its workers finish them, or use a larger --arena.");
                }
                jobReferences.put(job.position(), reference);
            }
        }
        long lowest = Math.max(oldHead, tail - options.cells());
        for (long position = tail - 1; position >= lowest; position--) {
            Entry entry = source.entryAt(position);
            if (entry != null) {
                Integer reference = find(records, position, entry);
                if (reference == null) {
                    return position + 1;
                }
                placement.place(position, entry, reference);
            }
        }
        return lowest;
    }

    private @Nullable Integer find(Records records, long position, Entry entry) {
        if (layout.isInline(entry.length())) {
            return StoredTopic.NOT_IN_ARENA;
        }
        // A job and the entry in the ring are one record.
        Integer known = jobReferences.get(position);
        if (known != null) {
            return known;
        }
        int reference = entry.length() > options.maxMessageLength() ? Records.NO_ROOM : records.place(position, entry);
        return reference == Records.NO_ROOM ? null : reference;
    }

    /** Returns a job's place in the arena, or {@link StoredTopic#NOT_IN_ARENA}. */
    int referenceOf(Job job) {
        return jobReferences.getOrDefault(job.position(), StoredTopic.NOT_IN_ARENA);
    }

    private void checkNames() {
        if (tail < oldHead) {
            throw source.damaged("head " + oldHead + " is beyond tail " + tail);
        }
        Set<String> seen = new HashSet<>();
        Map<Long, Long> jobHeaders = new HashMap<>();
        for (Cursor cursor : names) {
            long position = cursor.position();
            if (!seen.add(cursor.name())) {
                throw source.damaged("two subscriptions are named '" + cursor.name() + "'");
            }
            if (position < oldHead || position > tail) {
                throw source.damaged(cursor.describe() + " is at position " + position + ", which is not kept");
            }
            for (Job job : cursor.jobs()) {
                Entry entry = source.entryOf(job);
                if (job.position() < 0
                        || job.position() >= position
                        || !hasMessage(entry, job.index())
                        || jobHeaders.computeIfAbsent(job.position(), any -> entry.header()) != entry.header()
                        || (job.position() >= oldHead && !isAt(job.position(), entry))) {
                    throw source.damaged(cursor.describe() + " has an impossible job at position " + job.position());
                }
            }
        }
    }

    private static boolean hasMessage(Entry entry, int index) {
        return index >= 0 && index < (Entries.isBatch(entry.header()) ? Entries.tag(entry.header()) : 1);
    }

    private boolean isAt(long position, Entry entry) {
        Entry kept = source.entryAt(position);
        return kept != null && kept.header() == entry.header() && kept.reference() == entry.reference();
    }

    private void checkTables() {
        int jobs = names.stream().mapToInt(cursor -> cursor.jobs().size()).sum();
        // A topic has two leases for each subscription.
        int needed = Math.max(names.size(), (jobs + 1) / 2);
        if (needed > options.maxSubscriptions()) {
            throw refusal("its " + names.size() + " durable subscriptions and groups, with " + jobs
                    + " unfinished jobs, need --max-subscriptions " + needed + " or more.");
        }
        if (lastValues.rows() > options.lastValueKeys()) {
            throw refusal("it has the last values of " + lastValues.rows() + " tags. Use --last-values "
                    + lastValues.rows() + " or more.");
        }
        if (lastValues.longest() > options.lastValueBytes()) {
            throw refusal("it has a last value of " + lastValues.longest() + " bytes. Use --value-size "
                    + lastValues.longest() + " or more.");
        }
    }

    private void checkNothingUnreadIsDropped() {
        for (Cursor cursor : names) {
            if (cursor.position() < head) {
                throw refusal(unread(cursor.describe(), cursor.position())
                        + ". Let it catch up, delete it, or ask for more room.");
            }
        }
        long applied = Math.max(oldHead, lastValues.position());
        if (source.options.lastValueKeys() > 0 && applied < head) {
            throw refusal(unread("its last-value table", applied)
                    + ". Run a broker for a moment to bring the table up to date, or ask for more room.");
        }
    }

    private String unread(String reader, long position) {
        String what = "the " + (tail - position) + " messages that " + reader + " has not read would not fit";
        return tail - position > options.cells()
                ? what + " in " + options.cells() + " cells"
                : what + whyNot(head - 1, source.entryAt(head - 1));
    }

    private String whyNot(long position, @Nullable Entry entry) {
        return " in an arena of " + Sizes.format(options.arenaBytes())
                + (entry == null || entry.length() <= options.maxMessageLength()
                        ? ""
                        : ": the one at position " + position + " has " + entry.length()
                                + " bytes, which is more than a quarter of that");
    }

    private SlipringException refusal(String problem) {
        return new SlipringException(Reason.LIMIT_REACHED, "cannot resize topic '" + source.name + "': " + problem);
    }
}
