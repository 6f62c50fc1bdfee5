package dev.slipring.ring.internal;

import static dev.slipring.ring.internal.Fixture.offer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.ring.internal.Fixture.Kind;
import java.util.stream.Stream;
import org.agrona.BufferUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What both kinds of writer promise, from each starting position at which a number could overflow. */
@ParameterizedClass(name = "{0} from {1}")
@MethodSource("variants")
class WriterSanityTest {
    private static final int CELLS = 16;

    private final Kind kind;
    private final long start;
    private final Fixture fixture;
    private final Ring ring;
    private final RingWriter writer;

    WriterSanityTest(Kind kind, long start) {
        this.kind = kind;
        this.start = start;
        this.fixture = new Fixture(CELLS, start);
        this.ring = fixture.ring;
        this.writer = fixture.writer(kind, 1);
    }

    static Stream<Arguments> variants() {
        return Stream.of(Kind.values())
                .flatMap(kind -> Fixture.starts(CELLS).stream().map(start -> Arguments.of(kind, start)));
    }

    @Test
    void newRingIsEmpty() {
        assertThat(new long[] {ring.head(), ring.earliest(), ring.write(), ring.tail()})
                .containsOnly(start);
        assertThat(ring.peek(start)).isEqualTo(Ring.EMPTY);
    }

    @Test
    void entriesOfEveryLengthArriveAtConsecutivePositions() {
        for (int number = 0; number < 5 * CELLS; number++) {
            assertThat(offer(writer, number)).isEqualTo(start + number);
            assertThat(fixture.read(start + number)).isEqualTo(number);
            assertThat(ring.peek(start + number + 1)).isEqualTo(Ring.EMPTY);
            assertThat(ring.write()).isEqualTo(ring.tail()).isEqualTo(start + number + 1);
        }
    }

    @Test
    void oneWordIsPublishedAsItIs() {
        UnsafeBuffer cell = fixture.copy(writer.offer(Long.MIN_VALUE, -2));

        assertThat(ring.peek(start)).isEqualTo(Ring.ENTRY);
        assertThat(cell.getLong(Cell.HEADER_OFFSET)).isEqualTo(Long.MIN_VALUE);
        assertThat(cell.getLong(Cell.BODY_OFFSET)).isEqualTo(-2);
    }

    @Test
    void historyIsKeptUntilTheRingIsFullAndMostOfItAfterwards() {
        publish(CELLS);
        assertThat(ring.head()).isEqualTo(start);

        for (int number = CELLS; number < 4 * CELLS; number++) {
            offer(writer, number);
            assertThat(ring.tail() - ring.head()).isBetween(CELLS * 3L / 4, (long) CELLS);
            assertThat(fixture.read(ring.head())).isEqualTo(ring.head() - start);
        }
    }

    @Test
    void lappedPositionIsReportedAsOverrun() {
        publish(CELLS + 1);

        assertThat(ring.peek(start)).isEqualTo(Ring.OVERRUN);
        assertThat(ring.stillKept(start)).isFalse();
        assertThat(ring.stillKept(ring.head())).isTrue();
    }

    @Test
    void slowestGateHoldsTheWriterBackCellForCell() {
        fixture.join(0, start);
        fixture.join(2, start);
        publish(CELLS);
        ring.gates().advance(0, start + CELLS);

        assertThat(writer.hasRoom()).isFalse();
        assertThat(offer(writer, 0)).isEqualTo(RingWriter.FULL);
        assertThat(fixture.read(start)).isZero();

        ring.gates().advance(2, start + 1);
        assertThat(writer.hasRoom()).isTrue();
        assertThat(offer(writer, 0)).isEqualTo(start + CELLS);
        assertThat(writer.offer(0, 0)).isEqualTo(RingWriter.FULL);
    }

    @Test
    void closedGateHoldsNothing() {
        fixture.join(0, start);
        publish(CELLS);
        fixture.leave(0);

        assertThat(offer(writer, 0)).isEqualTo(start + CELLS);
    }

    @Test
    void gateThatJoinsTooLateStartsAtTheEarliestEntry() {
        publish(3 * CELLS);

        long joined = fixture.join(0, start);

        assertThat(joined).isEqualTo(ring.head());
        assertThat(fixture.read(joined)).isEqualTo(joined - start);
        assertThat(ring.advanceHead(ring.tail())).isEqualTo(joined);
    }

    @Test
    void sharedCursorNeverMovesBack() {
        fixture.join(0, start);
        publish(5);

        ring.gates().advanceShared(0, start + 4);
        ring.gates().advanceShared(0, start + 2);

        assertThat(ring.advanceHead(start + 5)).isEqualTo(start + 4);
    }

    @Test
    void successorGoesOnAtTailThoughTheHintIsLapsOld() {
        publish(3 * CELLS);
        fixture.hint(RingLayout.WRITE, start);

        assertThat(ring.write()).isEqualTo(start + 3 * CELLS);
        assertThat(offer(fixture.writer(kind, 2), 0)).isEqualTo(start + 3 * CELLS);
    }

    @Test
    void successorOverwritesWhatADeadWriterLeftHalfDone() {
        writer.claim();
        ring.cleanUpLane(1);
        RingWriter successor = fixture.writer(Kind.EXCLUSIVE, 1);

        assertThat(ring.peek(start)).isIn(Ring.HOLE, Ring.EMPTY);
        for (int number = 0; number < 2 * CELLS; number++) {
            assertThat(fixture.read(offer(successor, number))).isEqualTo(number);
        }
    }

    @Test
    void successorFindsTheEntryOfAnExclusiveWriterThatDiedBeforeMovingTail() {
        assertThat(offer(fixture.writer(Kind.EXCLUSIVE, 1), 5)).isEqualTo(start);
        fixture.hint(RingLayout.TAIL, start);
        fixture.hint(RingLayout.WRITE, start);
        assertThat(ring.tail()).isEqualTo(start + 1);

        ring.cleanUpExclusive();

        assertThat(offer(fixture.writer(kind, 2), 6)).isEqualTo(start + 1);
        assertThat(fixture.read(start)).isEqualTo(5);
    }

    @Test
    void bodyThatIsTooLongTakesNoPosition() {
        byte[] body = new byte[Cell.MIN_BYTES];

        assertThatThrownBy(() -> writer.offer(0, body, BufferUtil.ARRAY_BASE_OFFSET, Cell.BODY_BYTES + 1))
                .isInstanceOf(IllegalArgumentException.class);
        assertThat(ring.tail()).isEqualTo(start);
    }

    @Test
    void abandonedClaimLeavesNeitherEntryNorClaim() {
        writer.claim();
        writer.recover();
        assertThat(ring.peek(start)).isIn(Ring.HOLE, Ring.EMPTY);
        assertThat(fixture.read(offer(writer, 7))).isEqualTo(7);
    }

    private void publish(int count) {
        for (int number = 0; number < count; number++) {
            assertThat(offer(writer, number)).isEqualTo(start + number);
        }
    }
}
