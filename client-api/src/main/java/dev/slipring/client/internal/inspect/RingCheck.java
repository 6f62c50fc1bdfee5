package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.ClaimWord;
import dev.slipring.ring.internal.Lanes;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.Stamp;

/** The {@link Checker}'s rules for the ring: its cursors, every stamp and claim, and every kept entry. */
final class RingCheck {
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
        findings.run(this::checkStamps);
        findings.run(this::checkEntries);
        for (int next = 1; next <= ring.lanes().count(); next++) {
            int lane = next;
            findings.run(() -> checkLane(lane));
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
        checkBelowTail("the write hint", ring.writeHint(), 0);
        checkBelowTail("the end of the disputed positions", ring.disputed(), 0);
        checkBelowTail("the end of the overtaken positions", ring.overtaken(), Ring.MAX_OVERTAKEN_AHEAD);
    }

    private void checkBelowTail(String what, long position, int slack) {
        long tail = ring.tail();
        if (position < 0 || position - slack > tail) {
            findings.problem(what + ", " + position + ", is beyond tail " + tail);
        }
    }

    /** No stamp is ahead of tail, and no reader can be left waiting at a hole. */
    private void checkStamps() {
        long writeHint = ring.writeHint();
        long published = Math.max(writeHint, endOfEntries());
        long head = ring.head();
        for (long position = head; position < head + ring.cells(); position++) {
            long stamp = ring.stamp(position);
            long lap = ring.lap(position);
            long ahead = Stamp.lapsAhead(stamp, lap);
            boolean ready = Stamp.matches(stamp, Stamp.ready(lap + ahead, Stamp.NO_LANE));
            if (ready ? Stamp.lane(stamp) > ring.lanes().count() : stamp != Stamp.hole(lap + ahead)) {
                findings.problem("position " + position + " has the impossible stamp " + hex(stamp));
            } else if (ahead > 0 && ring.stillKept(position)) {
                findings.problem("position " + position + " has the stamp of a later lap, " + hex(stamp));
            } else if (ahead == 0 && position >= writeHint && position >= ring.tail()) {
                findings.problem("position " + position + " has a stamp, and was never taken");
            } else if (ahead < 0 && position < published && position >= ring.overtaken()) {
                findings.problem("position " + position + " has no stamp, and readers would wait there for ever");
            }
        }
    }

    /** Returns the position after the newest ready stamp. */
    private long endOfEntries() {
        long end = ring.tail();
        long head = ring.head();
        while (end > head && !Stamp.matches(ring.stamp(end - 1), ring.readyStamp(end - 1))) {
            end--;
        }
        return end > head ? end : 0;
    }

    /** Tail is read before head, so the entries between them were all kept at one moment, and cannot share bytes. */
    private void checkEntries() {
        long tail = ring.tail();
        for (long position = ring.head(); position < tail; position++) {
            if (ring.peek(position) == Ring.ENTRY) {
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

    private void checkLane(int lane) {
        Lanes lanes = ring.lanes();
        long owner = topic.lanes.ownerOf(lane);
        long word = lanes.claim(lane);
        if (owner != 0 && !findings.isPublisher(owner)) {
            findings.leakedSlot("lane " + lane + " belongs to client " + owner + ", which is no publisher");
        } else if (lanes.next(lane - 1) != lane && (word != 0 || (owner != 0 && owner != lane))) {
            findings.leakedCell("lane " + lane + " is in use, and not among those that readers look at");
        } else if (word != ClaimWord.IDLE) {
            checkClaim(lane, word);
        }
    }

    private void checkClaim(int lane, long word) {
        int state = ClaimWord.state(word);
        if (findings.isLeakedByLane(lane, () -> ring.lanes().claim(lane) == word)) {
            findings.leakedCell("lane " + lane + " has a claim, and no live publisher");
        } else if (state == ClaimWord.IDLE || state > ClaimWord.REVOKED || ClaimWord.position(word) > ring.tail()) {
            findings.problem("lane " + lane + " has the impossible claim " + hex(word));
        }
    }

    private static String hex(long stamp) {
        return "0x" + Long.toHexString(stamp);
    }
}
