package dev.slipring.reclaim.internal;

import static dev.slipring.reclaim.internal.Fixture.PAGE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.reclaim.internal.Fixture.Written;
import java.util.ArrayList;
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

/** Random histories of allocators and readers, checked against a list of the records that somebody may still want. */
class ArenaPropertyTest {
    private static final int PAGES = 16;
    private static final int QUARTER = PAGES / 4 * PAGE_BYTES;

    enum Action {
        PUBLISH,
        RESERVE,
        TRUNCATE,
        COMMIT,
        ABORT,
        DIE,
        PUBLISH_AND_DIE,
        PUBLISH_INLINE,
        RETAIN,
        RELEASE,
        MOVE_GATE,
        CLOSE_GATE,
        SWEEP
    }

    record Step(Action action, int who, int amount) {}

    @Provide
    Arbitrary<List<Step>> histories() {
        Arbitrary<Action> actions = Arbitraries.oneOf(Arbitraries.just(Action.PUBLISH), Arbitraries.of(Action.class));
        Arbitrary<Integer> amounts = Arbitraries.oneOf(upTo(PAGE_BYTES + 1), upTo(QUARTER));
        return Combinators.combine(actions, Arbitraries.of(0, 1, 2), amounts)
                .as(Step::new)
                .list()
                .ofMaxSize(250)
                .withSizeDistribution(RandomDistribution.uniform());
    }

    private static Arbitrary<Integer> upTo(int most) {
        return Arbitraries.integers().between(1, most).withDistribution(RandomDistribution.uniform());
    }

    @Provide
    Arbitrary<Long> starts() {
        return Arbitraries.of(0L, (1L << 31) - 9, (1L << 32) - 9, (1L << 61) - 1_000);
    }

    @Property(tries = 250, seed = "20262")
    void wantedRecordsStayIntactAndAllSpaceComesBack(
            @ForAll boolean alone, @ForAll("starts") long start, @ForAll("histories") List<Step> history) {
        Model model = new Model(alone, start);
        for (Step step : history) {
            model.apply(step);
            model.check();
        }
        model.checkThatNothingHasLeaked();
    }

    private static final class Model {
        private final boolean alone;
        private final Fixture fixture;
        private final Allocator[] allocators = new Allocator[3];

        private final List<Written> kept = new ArrayList<>();
        private final Map<Integer, Written> open = new HashMap<>();
        private final Map<Integer, Written> retained = new HashMap<>();

        Model(boolean alone, long start) {
            this.alone = alone;
            this.fixture = new Fixture(PAGES, start);
            for (int who = 0; who < allocators.length; who++) {
                restart(who);
            }
        }

        void apply(Step step) {
            int who = alone ? 0 : step.who();
            int slot = step.who() * 500;
            switch (step.action()) {
                case PUBLISH -> {
                    reserve(who, step.amount());
                    commit(who);
                }
                case RESERVE -> reserve(who, step.amount());
                case TRUNCATE -> truncate(who, step.amount());
                case COMMIT -> commit(who);
                case ABORT -> abort(who);
                case DIE -> restart(who);
                case PUBLISH_AND_DIE -> {
                    if (open.containsKey(who)) {
                        kept.add(open.get(who).at(fixture.takePosition()));
                    }
                    restart(who);
                }
                case PUBLISH_INLINE -> fixture.takePosition();
                case RETAIN -> retain(slot, step.amount());
                case RELEASE -> release(slot);
                case MOVE_GATE -> fixture.gate = Math.max(fixture.head(), fixture.tail() - step.amount() % 8);
                case CLOSE_GATE -> fixture.gate = Fixture.NO_GATE;
                case SWEEP -> new Reclaimer(fixture.arena).reclaimAll();
            }
        }

        private void reserve(int who, int length) {
            if (open.containsKey(who)) {
                return;
            }
            Written record = fixture.write(allocators[who], length);
            if (record == null) {
                boolean held = fixture.gate < fixture.tail() || !open.isEmpty() || !retained.isEmpty();
                assertThat(held).as("idle allocators alone keep nothing out").isTrue();
            } else {
                assertThat(record.reference() % ArenaLayout.RECORD_ALIGNMENT).isZero();
                open.put(who, record);
            }
        }

        private void truncate(int who, int length) {
            if (open.containsKey(who) && length <= open.get(who).length()) {
                allocators[who].truncate(length);
                open.put(who, open.get(who).cutTo(length));
            }
        }

        private void commit(int who) {
            if (open.containsKey(who)) {
                kept.add(fixture.commit(allocators[who], open.remove(who)));
            }
        }

        private void abort(int who) {
            if (open.remove(who) != null) {
                allocators[who].abort();
            }
        }

        private void restart(int who) {
            open.remove(who);
            fixture.arena.sealRunsOf(who + 1);
            allocators[who] = new Allocator(fixture.arena, who + 1, alone);
        }

        private void retain(int slot, int which) {
            if (!kept.isEmpty()) {
                retained.put(slot, kept.get(which % kept.size()));
                fixture.protect(slot, retained.get(slot));
            }
        }

        private void release(int slot) {
            if (retained.containsKey(slot)) {
                fixture.hazards.clear(slot);
                Reclaimer.reclaim(fixture.arena, retained.remove(slot).page());
            }
        }

        void check() {
            kept.removeIf(record -> record.position() < fixture.head());
            assertThat(kept).allMatch(fixture::isIntact);
            assertThat(open.values()).allMatch(fixture::isIntact);
            assertThat(retained.values()).allMatch(fixture::isIntact);
        }

        void checkThatNothingHasLeaked() {
            List.copyOf(open.keySet()).forEach(this::abort);
            List.copyOf(retained.keySet()).forEach(this::release);
            fixture.gate = Fixture.NO_GATE;
            assertThat(fixture.publish(allocators[0], fixture.bytes)).isNotNull();
        }
    }
}
