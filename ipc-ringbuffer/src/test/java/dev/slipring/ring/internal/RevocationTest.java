package dev.slipring.ring.internal;

import static dev.slipring.ring.internal.Fixture.offer;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** A shared writer has claimed the first position and stopped. */
@ParameterizedClass(name = "from {0}")
@MethodSource("starts")
class RevocationTest {
    private static final int CELLS = 4;

    private final long start;
    private final Fixture fixture;
    private final Ring ring;
    private final RingWriter paused;
    private final RingWriter other;

    RevocationTest(long start) {
        this.start = start;
        this.fixture = new Fixture(CELLS, start, 1_000);
        this.ring = fixture.ring;
        this.paused = RingWriter.shared(ring, Fixture.LANES);
        this.other = RingWriter.shared(ring, 1);
        assertThat(Fixture.claim(paused)).isEqualTo(start);
    }

    static List<Long> starts() {
        return Fixture.starts(CELLS);
    }

    @Test
    void claimThatHoldsNobodyUpStillCommits() {
        assertThat(offer(other, 1)).isEqualTo(start + 1);
        assertThat(ring.peek(start)).isEqualTo(Ring.FILLING);
        assertThat(ring.write()).isEqualTo(start);

        assertThat(fixture.resume(paused, start, 9)).isTrue();
        assertThat(fixture.read(start)).isEqualTo(9);
        assertThat(ring.write()).isEqualTo(start + 2);
        assertThat(ring.revocations()).isZero();
    }

    @Test
    void readerTurnsTheClaimIntoAHoleForGood() {
        assertThat(ring.settle(start)).isEqualTo(Ring.HOLE);

        assertThat(fixture.resume(paused, start, 9)).isFalse();
        assertThat(ring.settle(start)).isEqualTo(Ring.HOLE);
        assertThat(ring.revocations()).isOne();
    }

    @Test
    void spinningReaderLooksAtTailOnlyOnceAnEntryIsBehindTheClaim() {
        assertThat(ring.isEmptyAt(start)).isTrue();
        assertThat(ring.poll(start)).isEqualTo(Ring.EMPTY);

        offer(other, 1);

        assertThat(ring.isEmptyAt(start)).isFalse();
        assertThat(ring.poll(start)).isEqualTo(Ring.HOLE);
    }

    @Test
    void readerThatComesLateStillGetsPastAHoleWithoutAStamp() {
        ring.cleanUpLane(Fixture.LANES);
        assertThat(ring.settleAll()).isEqualTo(start + 1);

        assertThat(ring.poll(start)).isEqualTo(Ring.HOLE);
    }

    @Test
    void stampThatCameAfterTheRevocationIsNoEntry() {
        assertThat(ring.settle(start)).isEqualTo(Ring.HOLE);
        fixture.buffer.putLong(ring.cellOffset(start), Stamp.ready(ring.lap(start), Fixture.LANES));

        assertThat(ring.poll(start)).isEqualTo(Ring.HOLE);
        assertThat(ring.undisputedUntil(start)).isEqualTo(start);
        ring.cleanUpLane(Fixture.LANES);
        assertThat(ring.poll(start)).isEqualTo(Ring.HOLE);
    }

    @Test
    void writerThatWakesAfterManyLapsDamagesNothing() {
        assertThat(cellsUsedOverSeveralLaps()).isEqualTo(CELLS - 1);
        long newest = offer(other, 47);

        assertThat(fixture.resume(paused, start, 48)).isFalse();

        assertThat(fixture.read(newest)).isEqualTo(47);
        assertThat(offer(paused, 48)).isEqualTo(ring.tail() - 1);
        assertThat(cellsUsedOverSeveralLaps()).isEqualTo(CELLS);
    }

    @Test
    void cellComesBackOnlyWhenItsOwnOwnerIsCleanedUp() {
        ring.cleanUpLane(2);
        assertThat(cellsUsedOverSeveralLaps()).isEqualTo(CELLS - 1);

        ring.cleanUpLane(Fixture.LANES);
        assertThat(cellsUsedOverSeveralLaps()).isEqualTo(CELLS);
    }

    @Test
    void offerReturnsWhenPausedWritersOwnEveryCell() {
        for (int owner = 2; owner <= CELLS; owner++) {
            RingWriter.shared(ring, owner).claim();
        }

        assertThat(offer(other, 1)).isEqualTo(RingWriter.FULL);

        fixture.resume(paused, start, 9);
        assertThat(fixture.read(offer(other, 1))).isOne();
    }

    private long cellsUsedOverSeveralLaps() {
        long used = 0;
        for (int number = 0; number < 5 * CELLS; number++) {
            long position = offer(other, number);
            assertThat(fixture.read(position)).isEqualTo(number);
            used |= 1L << (position % CELLS);
        }
        return Long.bitCount(used);
    }
}
