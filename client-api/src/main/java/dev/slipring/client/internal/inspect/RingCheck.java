package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.Stamp;

/** The {@link Checker}'s rules for the ring: its cursors, every stamp, and every kept entry. */
final class RingCheck {
    private static final long NONE = -1;

    private final SharedTopic topic;
    private final Ring ring;
    private final Findings findings;
    private final EntryCheck entries;

    RingCheck(SharedTopic topic, Findings findings) {
        this.topic = topic;
        this.ring = topic.ring;
        this.findings = findings;
        this.entries = new EntryCheck(topic);
    }

    void run() {
        findings.run(this::checkCursors);
        findings.run(this::checkOrder);
        findings.run(this::checkEntries);
        for (int cell = 0; cell < ring.cells(); cell++) {
            checkOwner(cell);
        }
    }

    /** Cursors only grow, so the lower of each pair is read first. */
    private void checkCursors() {
        long head = ring.head();
        long goal = ring.earliest();
        if (head > goal) {
            findings.problem("head " + head + " is beyond its goal " + goal);
        }
        long write = ring.write();
        if (goal > write) {
            findings.problem("head's goal " + goal + " is beyond write " + write);
        }
        long writeHint = ring.writeHint();
        long tail = ring.tail();
        if (writeHint > tail) {
            findings.problem("the write hint " + writeHint + " is beyond tail " + tail);
        }
    }

    /** Positions are taken in order, each stamp is of this lap or the last, and the hints are lower bounds. */
    private void checkOrder() {
        long writeHint = ring.writeHint();
        long tailHint = ring.tailHint();
        long head = ring.head();
        long lastEmpty = NONE;
        for (long position = head; position < head + ring.cells(); position++) {
            long stamp = ring.stamp(position);
            long ahead = Stamp.lapsAhead(stamp, ring.lap(position));
            boolean claimed = Stamp.state(stamp) == Stamp.CLAIMED;
            if (ahead < -1 || (ahead == -1 && claimed) || (ahead > 0 && ring.stillKept(position))) {
                findings.problem("position " + position + " has the stamp of another lap, " + hex(stamp));
            } else if (ahead == -1) {
                lastEmpty = position;
                if (position < tailHint) {
                    findings.problem("position " + position + " is below the tail hint and was never taken");
                }
            } else if (ahead == 0 && claimed && position < writeHint) {
                findings.problem("position " + position + " is below the write hint and is still claimed");
            } else if (lastEmpty != NONE && ring.peek(lastEmpty) == Ring.EMPTY) {
                findings.problem("position " + position + " was taken before position " + lastEmpty);
                lastEmpty = NONE;
            }
        }
    }

    /** Tail is read before head, so the entries between them were all kept at one moment, and cannot share bytes. */
    private void checkEntries() {
        long tail = ring.tail();
        for (long position = ring.head(); position < tail; position++) {
            if (ring.stamp(position) == Stamp.of(ring.lap(position), 0, Stamp.READY)) {
                checkEntry(position);
            }
        }
    }

    private void checkEntry(long position) {
        int cell = ring.cellOffset(position);
        long header = Entries.headerIn(topic.memory, cell);
        long reference = Entries.referenceIn(topic.memory, cell);
        if (ring.stillKept(position)) {
            String fault = entries.faultOf(position, cell, header, reference);
            if (fault != null && ring.stillKept(position)) {
                findings.problem("the entry at position " + position + " " + fault);
            }
        }
    }

    private void checkOwner(int cell) {
        long stamp = ring.stamp(cell);
        int owner = Stamp.owner(stamp);
        boolean held = Stamp.state(stamp) == Stamp.CLAIMED || Stamp.state(stamp) == Stamp.REVOKED;
        if (!held) {
            if (owner != 0) {
                findings.problem("cell " + cell + " has the impossible stamp " + hex(stamp));
            }
        } else if (!findings.isPublisher(owner)) {
            findings.leakedCell("cell " + cell + " is held by client " + owner + ", which is no publisher");
        } else {
            findings.run(() -> {
                if (findings.isLeakedBy(owner, () -> Stamp.owner(ring.stamp(cell)) == owner)) {
                    findings.leakedCell("cell " + cell + " is held by dead client " + owner);
                }
            });
        }
    }

    private static String hex(long stamp) {
        return "0x" + Long.toHexString(stamp);
    }
}
