package dev.slipring.ring.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.ring.internal.Fixture.Kind;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.constraints.IntRange;

/** Random histories of writers and gates, checked against a map from positions to entries. */
class RingPropertyTest {
    enum Action {
        OFFER,
        PAUSE,
        RESUME,
        KILL,
        JOIN,
        READ,
        LEAVE,
        EVICT,
        STORE_OLD_HINT
    }

    record Step(Action action, int who, int amount) {}

    @Provide
    Arbitrary<List<Step>> histories() {
        Arbitrary<Action> actions = Arbitraries.oneOf(Arbitraries.just(Action.OFFER), Arbitraries.of(Action.class));
        return Combinators.combine(
                        actions, Arbitraries.of(0, 1, 2), Arbitraries.integers().between(0, 40))
                .as(Step::new)
                .list()
                .ofMaxSize(250)
                .withSizeDistribution(RandomDistribution.uniform());
    }

    @Property(tries = 200, seed = "20261")
    void ringAgreesWithItsModel(
            @ForAll Kind kind,
            @ForAll @IntRange(min = 2, max = 4) int cellsLog2,
            @ForAll @IntRange(max = 4) int start,
            @ForAll("histories") List<Step> history) {
        int cells = 1 << cellsLog2;
        Model model = new Model(kind, cells, Fixture.starts(cells).get(start));
        for (Step step : history) {
            model.apply(step);
            model.check();
        }
    }

    private static final class Model {
        private final Kind kind;
        private final int cells;
        private final long start;
        private final Fixture fixture;
        private final Ring ring;
        private final RingWriter[] writers = new RingWriter[3];

        private final Map<Long, Long> entries = new HashMap<>();
        private final Map<Integer, Long> claims = new HashMap<>();
        private final Map<Integer, Long> cursors = new HashMap<>();
        private long tail;
        private long lastHead;
        private long lastWrite;
        private long number;

        Model(Kind kind, int cells, long start) {
            this.kind = kind;
            this.cells = cells;
            this.start = start;
            this.fixture = new Fixture(cells, start);
            this.ring = fixture.ring;
            this.tail = start;
            for (int who = 0; who < writers.length; who++) {
                writers[who] = fixture.writer(kind, who + 1);
            }
        }

        void apply(Step step) {
            int writer = kind == Kind.SHARED ? step.who() : 0;
            int gate = step.who();
            switch (step.action()) {
                case OFFER -> offer(writer);
                case PAUSE -> pause(writer);
                case RESUME -> resume(writer);
                case KILL -> kill(writer);
                case JOIN -> join(gate, Math.max(start, ring.write() - step.amount()));
                case READ -> read(gate, step.amount());
                case LEAVE -> leave(gate);
                case EVICT -> evict(Math.max(start, tail - step.amount()));
                case STORE_OLD_HINT -> fixture.hint(RingLayout.WRITE, Math.max(start, ring.write() - step.amount()));
            }
        }

        private void offer(int writer) {
            if (!claims.containsKey(writer)) {
                long position = Fixture.offer(writers[writer], ++number);
                if (expectNextPosition(position)) {
                    entries.put(position, number);
                }
            }
        }

        private void pause(int writer) {
            if (kind == Kind.SHARED && !claims.containsKey(writer)) {
                long position = Fixture.claim(writers[writer]);
                if (expectNextPosition(position)) {
                    claims.put(writer, position);
                }
            }
        }

        /** A writer takes the first position whose cell no paused writer has, unless a gate is a lap behind it. */
        private boolean expectNextPosition(long position) {
            while (hasRoom() && claims.values().stream().anyMatch(claim -> (tail - claim) % cells == 0)) {
                tail++;
            }
            assertThat(position).isEqualTo(hasRoom() ? tail++ : RingWriter.FULL);
            return position != RingWriter.FULL;
        }

        private boolean hasRoom() {
            return tail - cells < lowestCursor();
        }

        private long lowestCursor() {
            return cursors.isEmpty() ? tail : Collections.min(cursors.values());
        }

        private void resume(int writer) {
            Long position = claims.remove(writer);
            if (position != null) {
                boolean unrevoked = isUnrevoked(writer);
                assertThat(fixture.resume(writers[writer], position, ++number)).isEqualTo(unrevoked);
                if (unrevoked) {
                    entries.put(position, number);
                }
            }
        }

        private boolean isUnrevoked(int writer) {
            return ClaimWord.state(ring.lanes().claim(writer + 1)) == ClaimWord.CLAIMED;
        }

        private boolean isOpen(long position) {
            return claims.entrySet().stream()
                    .anyMatch(claim -> claim.getValue() == position && isUnrevoked(claim.getKey()));
        }

        private void kill(int writer) {
            claims.remove(writer);
            ring.cleanUpLane(writer + 1);
            writers[writer] = fixture.writer(kind, writer + 1);
        }

        private void join(int gate, long position) {
            if (!cursors.containsKey(gate)) {
                long expected = Math.max(position, ring.head());
                assertThat(fixture.join(gate, position)).isEqualTo(expected);
                cursors.put(gate, expected);
            }
        }

        private void read(int gate, int count) {
            Long cursor = cursors.get(gate);
            if (cursor != null) {
                long end = Math.min(tail, cursor + count);
                for (long position = cursor; position < end; position++) {
                    assertThat(ring.settle(position)).isEqualTo(entries.containsKey(position) ? Ring.ENTRY : Ring.HOLE);
                }
                ring.gates().advance(gate, end);
                cursors.put(gate, end);
            }
        }

        private void leave(int gate) {
            if (cursors.remove(gate) != null) {
                fixture.leave(gate);
            }
        }

        private void evict(long position) {
            long expected = Math.max(ring.head(), Math.min(position, lowestCursor()));
            assertThat(ring.advanceHead(position)).isEqualTo(expected);
        }

        void check() {
            long head = ring.head();
            assertThat(ring.tail()).isEqualTo(tail);
            assertThat(head).isBetween(Math.max(lastHead, tail - cells), lowestCursor());
            long write = tail;
            for (long position = tail - 1; position >= head; position--) {
                if (entries.containsKey(position)) {
                    assertThat(fixture.read(position)).isEqualTo(entries.get(position));
                } else if (isOpen(position)) {
                    write = position;
                } else {
                    assertThat(ring.settle(position)).isEqualTo(Ring.HOLE);
                }
            }
            assertThat(ring.write()).isEqualTo(write).isGreaterThanOrEqualTo(lastWrite);
            lastHead = head;
            lastWrite = write;
        }
    }
}
