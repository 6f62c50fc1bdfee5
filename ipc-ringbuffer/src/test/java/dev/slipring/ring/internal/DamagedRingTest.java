package dev.slipring.ring.internal;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.ring.internal.Fixture.Damage;
import org.junit.jupiter.api.Test;

/** Content that the protocol cannot have made is reported, and not looped over. */
class DamagedRingTest {
    private static final int CELLS = 8;
    private static final long START = 10 * CELLS;

    private final Fixture fixture = new Fixture(CELLS, START);
    private final Ring ring = fixture.ring;
    private final RingWriter writer = RingWriter.shared(ring, 1);

    @Test
    void negativeHeadIsReported() {
        fixture.buffer.putLong(RingLayout.HEAD, -1);

        assertThatThrownBy(ring::tail).isInstanceOf(Damage.class).hasMessageContaining("head");
    }

    @Test
    void tailMoreThanALapAheadIsReported() {
        fixture.hint(RingLayout.TAIL, START + CELLS + 1);

        assertThatThrownBy(ring::tail).isInstanceOf(Damage.class).hasMessageContaining("tail");
    }

    @Test
    void stampOfALapLongPastIsReported() {
        setStamp(-2, 0, Stamp.READY);

        assertThatThrownBy(() -> ring.peek(START)).isInstanceOf(Damage.class);
        assertOfferReportsDamage();
    }

    @Test
    void stampOfAFutureLapIsReported() {
        setStamp(1, 0, Stamp.READY);

        assertOfferReportsDamage();
    }

    @Test
    void claimBehindHeadIsReported() {
        setStamp(-1, 2, Stamp.CLAIMED);

        assertOfferReportsDamage();
    }

    @Test
    void entryWithAnOwnerIsReported() {
        setStamp(0, 2, Stamp.READY);

        assertThatThrownBy(() -> ring.settle(START)).isInstanceOf(Damage.class);
    }

    private void setStamp(int lapsAhead, int owner, int state) {
        fixture.buffer.putLong(ring.cellOffset(START), Stamp.of(ring.lap(START) + lapsAhead, owner, state));
    }

    private void assertOfferReportsDamage() {
        assertThatThrownBy(() -> writer.offer(0, 0))
                .isInstanceOf(Damage.class)
                .hasMessageContaining("position " + START);
    }
}
