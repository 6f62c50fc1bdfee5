package dev.slipring.client.internal.inspect;

import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.tables.Control;
import dev.slipring.client.internal.tables.LeaseTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.reclaim.internal.Hazards;
import dev.slipring.reclaim.internal.PageTable;

/** The {@link Checker}'s rules for the page table and the hazard slots. */
final class ArenaCheck {
    private final SharedTopic topic;
    private final Findings findings;
    private final PageTable table;
    private final Hazards hazards;

    ArenaCheck(SharedTopic topic, Findings findings) {
        this.topic = topic;
        this.findings = findings;
        this.table = topic.arena.table();
        this.hazards = topic.arena.hazards();
    }

    void run() {
        findings.run(() -> {
            for (int page = 0; page < topic.arena.pages(); page++) {
                checkPage(page);
            }
        });
        findings.run(() -> {
            for (int lease = 0; lease < topic.layout.leases(); lease++) {
                checkHazardsOfLease(lease);
            }
            for (int client = topic.layout.firstSubscriber(); client <= topic.layout.clients(); client++) {
                checkHazardsOfSubscriber(client);
            }
        });
    }

    private void checkPage(int page) {
        long word = table.word(page);
        long value = PageTable.value(word);
        switch (PageTable.state(word)) {
            case PageTable.OWNED -> {
                if (findings.isLeakedByLane(value, () -> table.word(page) == word)) {
                    leak(page, "is owned by lane " + value + ", which is no live publisher's");
                }
            }
            case PageTable.SEALED -> {
                // The first test spares most pages a walk to tail.
                if (value > topic.ring.writeHint() && value > topic.ring.tail()) {
                    leak(page, "is sealed at " + value + ", beyond tail");
                }
            }
            default -> {
                if (value != 0 || (page == 0 && word == PageTable.LINKED)) {
                    leak(page, "has the impossible word 0x" + Long.toHexString(word));
                }
            }
        }
    }

    private void leak(int page, String problem) {
        findings.leakedRun(page);
        findings.problem("page " + page + " " + problem);
    }

    private void checkHazardsOfLease(int lease) {
        int slot = TopicLayout.hazardSlotOfLease(lease);
        long control = topic.leases.control(lease);
        long word = checkedWord(slot);
        if (word != 0 && Control.state(control) == LeaseTable.FREE && topic.leases.control(lease) == control) {
            leakHazard(slot, word, "free lease " + lease);
        }
        checkUnused(slot + 1);
    }

    private void checkHazardsOfSubscriber(int client) {
        int first = topic.layout.firstHazardSlot(client);
        int end = first + topic.options.maxRetained() + 1;
        for (int next = first; next < end; next++) {
            int slot = next;
            long word = checkedWord(slot);
            if (word != 0 && findings.isLeakedBy(client, () -> hazards.word(slot) != 0)) {
                leakHazard(slot, word, "dead client " + client);
            }
        }
        checkUnused(end);
    }

    /** Checks the slots from one to the end of its block, which belong to nobody. */
    private void checkUnused(int first) {
        for (int slot = first; slot % Hazards.SLOTS_PER_BLOCK != 0; slot++) {
            long word = hazards.word(slot);
            if (word != 0) {
                leakHazard(slot, word, "nobody");
            }
        }
    }

    private long checkedWord(int slot) {
        long word = hazards.word(slot);
        if (Hazards.page(word) >= topic.arena.pages()) {
            findings.problem("hazard slot " + slot + " names page " + Hazards.page(word) + ", outside the arena");
        }
        return word;
    }

    private void leakHazard(int slot, long word, String holder) {
        findings.leakedSlot("hazard slot " + slot + " is set for " + holder);
        if (Hazards.page(word) != Hazards.NO_PAGE) {
            findings.leakedRun(Hazards.page(word));
        }
    }
}
