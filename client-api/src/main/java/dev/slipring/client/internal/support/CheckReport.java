package dev.slipring.client.internal.support;

import java.util.List;

/**
 * What a check of a topic found.
 *
 * @param problems a line for each broken rule and each leak; past the first hundred, one line counts the rest
 * @param leakedSlots client slots, subscription slots, leases, hazard slots and holds on the topic
 * @param leakedPages pages of the arena that are owned or pinned
 * @param leakedCells cells of the ring that are claimed or revoked
 */
public record CheckReport(List<String> problems, int leakedSlots, int leakedPages, int leakedCells) {
    public boolean isSound() {
        return problems.isEmpty();
    }
}
