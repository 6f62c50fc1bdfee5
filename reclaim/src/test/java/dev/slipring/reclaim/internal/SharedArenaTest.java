package dev.slipring.reclaim.internal;

import static dev.slipring.reclaim.internal.Fixture.PAGE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.reclaim.internal.Fixture.Damage;
import dev.slipring.reclaim.internal.Fixture.Written;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Several allocators, reclaimers and hazard slots on one arena. */
class SharedArenaTest {
    private static final int PAGES = 128;
    private static final int QUARTER = PAGES / 4 * PAGE_BYTES;

    private final Fixture fixture = new Fixture(PAGES, 0);
    private final Arena arena = fixture.arena;
    private final Allocator allocator = fixture.allocator(1);

    @Test
    void idleAllocatorsSpreadOverTheArenaDoNotKeepOutAQuarterOfIt() {
        for (int owner = 2; owner < 66; owner++) {
            Allocator idle = fixture.allocator(owner);
            assertThat(fixture.publish(idle, PAGE_BYTES * 3 / 4).page()).isEqualTo(2 * (owner - 2));
            fixture.publish(allocator, PAGE_BYTES);
        }

        for (int count = 0; count < 8; count++) {
            assertThat(fixture.publish(allocator, QUARTER)).isNotNull();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 17, 18, 19})
    void quarterFitsBesideAnIdlePublisherAndAHeldQuarterWhereverTheyLie(int pages) {
        for (int before = 0; before < pages; before++) {
            for (int between = 0; between < pages; between++) {
                Fixture small = new Fixture(pages, 0);
                Allocator busy = small.allocator(2);
                for (int page = 0; page < before; page++) {
                    small.publish(busy, PAGE_BYTES);
                }
                small.publish(small.allocator(1), 1);
                for (int page = 0; page < between; page++) {
                    small.publish(busy, PAGE_BYTES);
                }
                small.protect(0, small.publish(busy, small.bytes / 4));

                assertThat(small.publish(busy, small.bytes / 4))
                        .as("%d before, %d between", before, between)
                        .isNotNull();
            }
        }
    }

    @Test
    void allocatorsThatComeAndGoShareAPage() {
        Written first = fixture.publish(allocator, 1);

        assertThat(fixture.publish(fixture.allocator(2), 1).page()).isEqualTo(first.page());
        assertThat(first).matches(fixture::isIntact);
    }

    @Test
    void longClaimCostsOthersOnlyItsRunAndNoHistory() {
        Allocator slow = fixture.allocator(2);
        Written open = fixture.write(slow, PAGE_BYTES);
        for (int count = 0; count < 3 * (PAGES - 1) - 1; count++) {
            assertThat(fixture.publish(allocator, PAGE_BYTES)).isNotNull();
        }
        Written late = fixture.commit(slow, open);

        for (int count = 0; count < PAGES / 2; count++) {
            fixture.publish(allocator, PAGE_BYTES);
            assertThat(fixture.tail() - fixture.head()).isGreaterThanOrEqualTo(PAGES * 3 / 4);
        }
        assertThat(late).matches(fixture::isIntact);
    }

    @Test
    void runIsFreedOnlyOnceItIsRetiredAndUnnamed() {
        Written record = fixture.publish(allocator, QUARTER);
        assertThat(Reclaimer.reclaim(arena, record.page())).isFalse();

        fixture.protect(0, record);
        fixture.advanceHead(fixture.tail());
        assertThat(Reclaimer.reclaim(arena, record.page())).isFalse();

        fixture.hazards.clear(0);
        assertThat(Reclaimer.reclaim(arena, record.page())).isTrue();
        assertThat(Reclaimer.reclaim(arena, record.page())).isFalse();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 15, 16, 64 * 16 - 1, 64 * 16, Fixture.HAZARD_BLOCKS * 16 - 1})
    void sweepSkipsWhatIsNamedKeptOrOwned(int slot) {
        fixture.publish(allocator, PAGE_BYTES);
        fixture.protect(slot, fixture.publish(allocator, QUARTER * 3));
        fixture.advanceHead(fixture.tail());
        fixture.publish(allocator, PAGE_BYTES);
        fixture.write(allocator, PAGE_BYTES);
        Reclaimer reclaimer = new Reclaimer(arena);

        assertThat(reclaimer.reclaimAll()).isOne();
        fixture.hazards.clear(slot);
        assertThat(reclaimer.reclaimAll()).isOne();
    }

    @Test
    void lateCleanerLeavesTheNextHazardOnTheSamePage() {
        fixture.hazards.enable(0);
        fixture.hazards.protect(0, 7, 1);
        long old = fixture.hazards.word(0);
        fixture.hazards.protect(0, 7, 2);

        fixture.hazards.clearIfStill(0, old);
        assertThat(fixture.hazards.names(7)).isTrue();

        fixture.hazards.clearIfStill(0, fixture.hazards.word(0));
        assertThat(fixture.hazards.names(7)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({"-1, 1", "0, -1", "0, 32769", "32768, 0", "32767, 2", "4294967296, 1", "9223372036854775807, 1"})
    void recordOutsideTheArenaIsReported(long reference, int length) {
        assertThatThrownBy(() -> arena.offsetOf(reference, length)).isInstanceOf(Damage.class);
    }

    @Test
    void runSealedBeyondTailIsReported() {
        arena.table().set(0, PageTable.sealed(1_000));

        assertThatThrownBy(() -> allocator.reserve(fixture.bytes))
                .isInstanceOf(Damage.class)
                .hasMessageContaining("page 0");
    }
}
