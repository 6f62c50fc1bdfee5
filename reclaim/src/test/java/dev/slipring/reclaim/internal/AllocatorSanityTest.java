package dev.slipring.reclaim.internal;

import static dev.slipring.reclaim.internal.Fixture.PAGE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.reclaim.internal.Fixture.Written;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What an allocator promises, whether it is alone or among others. */
@ParameterizedClass(name = "alone: {0}")
@ValueSource(booleans = {false, true})
class AllocatorSanityTest {
    private static final int PAGES = 32;
    private static final int SMALL = ArenaLayout.RECORD_ALIGNMENT;
    private static final int QUARTER = PAGES / 4 * PAGE_BYTES;
    private static final long START = (1L << 32) - 3;

    private final Fixture fixture = new Fixture(PAGES, START);
    private final Allocator allocator;

    AllocatorSanityTest(boolean alone) {
        allocator = new Allocator(fixture.arena, 1, alone);
    }

    @Test
    void smallRecordsFillTheWholeArenaBeforeAnyHistoryGoes() {
        List<Written> records = publish(fixture.bytes / SMALL, SMALL);

        assertThat(fixture.head()).isEqualTo(START);
        assertThat(records).allMatch(fixture::isIntact);
    }

    @Test
    void steadyTrafficKeepsMostOfTheArenaAsHistory() {
        for (int length : new int[] {SMALL, PAGE_BYTES, 2 * PAGE_BYTES}) {
            int capacity = fixture.bytes / length;
            publish(capacity, length);
            for (int count = 0; count < 3 * capacity; count++) {
                publish(1, length);
                assertThat(fixture.tail() - fixture.head()).isGreaterThanOrEqualTo(capacity * 3L / 4);
            }
        }
    }

    @Test
    void gateHoldsTheAllocatorBackUntilItMoves() {
        fixture.gate = START;
        List<Written> records = publish(4, QUARTER);

        assertThat(allocator.reserve(1)).isEqualTo(Allocator.FULL);
        assertThat(records).allMatch(fixture::isIntact);

        fixture.gate = START + 1;
        assertThat(publish(1, QUARTER).get(0).reference())
                .isEqualTo(records.get(0).reference());
    }

    @Test
    void runsAreSplitAndMergedAsLengthsChange() {
        for (int pages : new int[] {PAGES, 1, 5, PAGES, 3, 2, PAGES}) {
            assertThat(publish(2 * PAGES, pages * PAGE_BYTES).get(2 * PAGES - 1))
                    .matches(fixture::isIntact);
            assertThat(fixture.tail() - fixture.head()).isGreaterThanOrEqualTo(PAGES / pages / 2);
        }
    }

    @Test
    void abortGivesTheSpaceBackAndSparesItsNeighbours() {
        fixture.gate = START;
        Written neighbour = publish(1, SMALL).get(0);
        for (int count = 0; count < 2 * PAGES; count++) {
            assertThat(fixture.write(allocator, count % 2 == 0 ? SMALL : QUARTER))
                    .isNotNull();
            allocator.abort();
        }

        publish(fixture.bytes / SMALL - 1, SMALL);
        assertThat(neighbour).matches(fixture::isIntact);
    }

    @Test
    void smallRecordsShareAPageThoughLargeOnesComeBetween() {
        Written first = publish(1, SMALL).get(0);
        Written large = publish(1, PAGE_BYTES + 1).get(0);

        assertThat(publish(1, SMALL).get(0).reference()).isEqualTo(first.reference() + SMALL);
        assertThat(List.of(first, large)).allMatch(fixture::isIntact);
    }

    @Test
    void truncatedRecordLeavesTheRestOfItsPageToTheNext() {
        Written open = fixture.write(allocator, PAGE_BYTES - SMALL);
        allocator.truncate(SMALL);
        Written first = fixture.commit(allocator, open.cutTo(SMALL));

        assertThat(publish(1, PAGE_BYTES - SMALL).get(0).reference()).isEqualTo(first.reference() + SMALL);
        assertThat(first).matches(fixture::isIntact);
    }

    @Test
    void truncatedRunGivesItsOtherPagesBack() {
        fixture.gate = START;
        List<Written> records = new ArrayList<>();
        for (int count = 0; count < PAGES * 3 / 4; count++) {
            Written open = fixture.write(allocator, QUARTER);
            assertThat(open).isNotNull();
            allocator.truncate(SMALL);
            records.add(fixture.commit(allocator, open.cutTo(SMALL)));
        }

        assertThat(records).allMatch(fixture::isIntact);
    }

    @Test
    void repeatedAbortsEvictNoMoreThanTheFirst() {
        publish(PAGES, PAGE_BYTES);
        fixture.write(allocator, QUARTER);
        allocator.abort();
        long head = fixture.head();

        for (int count = 0; count < 8; count++) {
            assertThat(fixture.write(allocator, QUARTER)).isNotNull();
            allocator.abort();
        }

        assertThat(fixture.head()).isEqualTo(head);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1})
    void abortOnAFreshPageCostsNoHistory(int smallRecordsAfter) {
        fixture.write(allocator, SMALL);
        allocator.abort();

        publish(smallRecordsAfter, SMALL);
        for (int page = smallRecordsAfter; page + 2 <= PAGES; page += 2) {
            fixture.takePosition();
            publish(1, 2 * PAGE_BYTES);
        }

        assertThat(fixture.head()).isEqualTo(START);
    }

    @Test
    void recordThatCannotFitEvictsNothing() {
        List<Written> records = publish(PAGES, PAGE_BYTES);
        for (int page = 3; page < PAGES; page += 6) {
            fixture.protect(page, records.get(page));
        }

        assertThat(allocator.reserve(QUARTER)).isEqualTo(Allocator.FULL);
        assertThat(fixture.head()).isEqualTo(START);
    }

    @Test
    void namedRecordOutlivesAnyNumberOfLapsAndThenMakesWay() {
        Written retained = publish(1, 3 * PAGE_BYTES).get(0);
        fixture.protect(5, retained);

        publish(5 * PAGES, PAGE_BYTES + 1);
        assertThat(allocator.reserve(fixture.bytes)).isEqualTo(Allocator.FULL);
        assertThat(retained).matches(fixture::isIntact);

        fixture.hazards.clear(5);
        publish(1, fixture.bytes);
    }

    @Test
    void recordThatADeadOwnerPublishedIsKeptAndItsRunComesBack() {
        fixture.gate = START;
        Written published = fixture.write(allocator, SMALL).at(fixture.takePosition());
        fixture.arena.sealRunsOf(1);
        Allocator successor = fixture.allocator(1);

        int count = 0;
        while (fixture.publish(successor, SMALL) != null) {
            count++;
        }
        assertThat(count).isEqualTo(fixture.bytes / SMALL - 1);
        assertThat(published).matches(fixture::isIntact);

        fixture.gate = Fixture.NO_GATE;
        assertThat(fixture.publish(successor, fixture.bytes)).isNotNull();
    }

    private List<Written> publish(int count, int length) {
        List<Written> records = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            records.add(fixture.publish(allocator, length));
        }
        assertThat(records).doesNotContainNull();
        return records;
    }
}
