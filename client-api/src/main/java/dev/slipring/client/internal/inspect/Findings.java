package dev.slipring.client.internal.inspect;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.support.CheckReport;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.PageTable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;

/** What the {@link Checker} has found so far, and its proof that something is leaked. */
final class Findings {
    private static final int MAX_PROBLEMS = 100;

    private final SharedTopic topic;
    private final Set<String> problems = new LinkedHashSet<>();
    private final BitSet leakedPages = new BitSet();
    private long unlisted;
    private int leakedSlots;
    private int leakedCells;

    Findings(SharedTopic topic) {
        this.topic = topic;
    }

    /** Returns the message of a failure that reports damage, and throws any other. */
    static String damageIn(SlipringException failure) {
        if (failure.reason() != Reason.DAMAGED) {
            throw failure;
        }
        return String.valueOf(failure.getMessage());
    }

    /** Runs one part of the check. Damage that stops it is a finding, and the other parts still run. */
    void run(Runnable part) {
        try {
            part.run();
        } catch (SlipringException e) {
            problem(damageIn(e));
        }
    }

    void problem(String problem) {
        if (problems.size() < MAX_PROBLEMS) {
            problems.add(problem);
        } else if (!problems.contains(problem)) {
            unlisted++;
        }
    }

    boolean isPublisher(long client) {
        return client >= 1 && client < topic.layout.firstSubscriber();
    }

    boolean isSubscriber(long client) {
        return client >= topic.layout.firstSubscriber() && client <= topic.layout.clients();
    }

    /**
     * Returns whether a client is dead, has been cleaned up after, and holds something all the same. The last is asked
     * while nobody can become that client, and the serial shows that nobody has been it since the cleaning.
     */
    boolean isLeakedBy(int client, BooleanSupplier stillHeld) {
        long serial = topic.clients.serial(client);
        boolean[] leaked = {false};
        return topic.recovery.recover(client)
                && topic.liveness.ifDead(client, () -> {
                    leaked[0] = topic.clients.serial(client) == serial && stillHeld.getAsBoolean();
                })
                && leaked[0];
    }

    /** As {@link #isLeakedBy}, for the client that has a lane. A lane that is nobody's must hold nothing. */
    boolean isLeakedByLane(long number, BooleanSupplier stillHeld) {
        if (number < 1 || number > topic.ring.lanes().count()) {
            return true;
        }
        int lane = (int) number;
        long owner = topic.lanes.ownerOf(lane);
        if (isPublisher(owner)) {
            return isLeakedBy((int) owner, () -> topic.lanes.ownerOf(lane) == owner && stillHeld.getAsBoolean());
        }
        // To mislead this, the lane would have to be taken, used and given up twice during the call.
        return stillHeld.getAsBoolean()
                && topic.lanes.ownerOf(lane) == owner
                && stillHeld.getAsBoolean()
                && topic.lanes.ownerOf(lane) == owner;
    }

    void leakedSlot(String problem) {
        leakedSlots++;
        problem(problem);
    }

    void leakedCell(String problem) {
        leakedCells++;
        problem(problem);
    }

    /** Counts the pages of the run that begins at a page, unless they are counted already. */
    void leakedRun(int first) {
        for (int page = first; page < topic.arena.pages() && !leakedPages.get(page); page++) {
            if (page > first && topic.arena.table().word(page) != PageTable.LINKED) {
                break;
            }
            leakedPages.set(page);
        }
    }

    CheckReport report() {
        List<String> lines = new ArrayList<>(problems);
        if (unlisted > 0) {
            lines.add("and " + unlisted + " more problems");
        }
        return new CheckReport(List.copyOf(lines), leakedSlots, leakedPages.cardinality(), leakedCells);
    }
}
