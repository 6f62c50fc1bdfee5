package dev.slipring.ring.internal;

import static org.assertj.core.api.Assertions.assertThat;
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
    void tailFarAheadIsNotTakenForHoles() {
        fixture.hint(RingLayout.TAIL, 1L << 40);
        fixture.hint(RingLayout.OVERTAKEN, 1L << 40);

        assertThatThrownBy(() -> ring.poll(START)).isInstanceOf(Damage.class).hasMessageContaining("tail");
    }

    @Test
    void tailThatIsNoPositionIsReported() {
        fixture.hint(RingLayout.TAIL, -1);
        assertThatThrownBy(() -> writer.offer(0, 0)).isInstanceOf(Damage.class).hasMessageContaining("tail");
    }

    @Test
    void writerThatHasRoomReportsATailThatIsNoPosition() {
        Fixture.offer(writer, 1);
        fixture.hint(RingLayout.TAIL, -1);

        assertThatThrownBy(() -> writer.offer(0, 0)).isInstanceOf(Damage.class).hasMessageContaining("tail");
    }

    @Test
    void tailThatWentBackALapLeadsToACellOfTheRing() {
        Fixture.offer(writer, 1);
        fixture.hint(RingLayout.TAIL, START - 1);

        assertThat(Fixture.offer(writer, 2)).isEqualTo(START - 1);
        assertThat(ring.stamp(START - 1)).isEqualTo(Stamp.ready(ring.lap(START - 1), 1));
        assertThat(Fixture.numberOf(fixture.copy(START - 1))).isEqualTo(2);
    }

    @Test
    void holeWithALaneIsReported() {
        fixture.buffer.putLong(ring.cellOffset(START), Stamp.hole(ring.lap(START)) | 2);
        assertThatThrownBy(() -> ring.settle(START))
                .isInstanceOf(Damage.class)
                .hasMessageContaining("position " + START);
    }

    @Test
    void disputedEntryOfALaneThatDoesNotExistIsReported() {
        fixture.buffer.putLong(ring.cellOffset(START), Stamp.ready(ring.lap(START), Fixture.LANES + 1));
        fixture.hint(RingLayout.DISPUTED, START + 1);
        assertThatThrownBy(() -> ring.settle(START))
                .isInstanceOf(Damage.class)
                .hasMessageContaining("position " + START);
    }
}
