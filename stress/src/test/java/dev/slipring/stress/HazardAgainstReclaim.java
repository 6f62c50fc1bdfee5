package dev.slipring.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.reclaim.internal.Arena;
import dev.slipring.reclaim.internal.ArenaLayout;
import dev.slipring.reclaim.internal.Horizon;
import dev.slipring.reclaim.internal.Reclaimer;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingWriter;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** The result is whether the reader believes the record protected, and whether its page was freed. */
@JCStressTest
@Outcome(id = "true, false", expect = ACCEPTABLE, desc = "The reclaimer saw the hazard.")
@Outcome(id = "false, true", expect = ACCEPTABLE, desc = "The reader saw head move.")
@Outcome(id = "false, false", expect = ACCEPTABLE, desc = "Each saw the other.")
@Outcome(expect = FORBIDDEN, desc = "A page was freed under its reader.")
@State
public class HazardAgainstReclaim {
    private static final ArenaLayout ARENA = ArenaLayout.packed(1, 1, 1, ArenaLayout.RECORD_ALIGNMENT);
    private static final int SLOT = 0;
    private static final int PAGE = 0;

    private record RingHorizon(Ring ring) implements Horizon {
        @Override
        public long head() {
            return ring.head();
        }

        @Override
        public long tail() {
            return ring.tail();
        }

        @Override
        public long advanceHead(long position) {
            return ring.advanceHead(position);
        }
    }

    private final Ring ring = Fixtures.ring(Fixtures.memory(Fixtures.RING.end()));
    private final Arena arena =
            new Arena(Fixtures.memory(ARENA.end()), ARENA, new RingHorizon(ring), IllegalStateException::new);

    public HazardAgainstReclaim() {
        Allocator allocator = new Allocator(arena, 1, false);
        int reference = allocator.reserve(ARENA.pageBytes());
        allocator.commit(RingWriter.exclusive(ring).offer(0, reference));
        arena.hazards().enable(SLOT);
    }

    @Actor
    public void reader(ZZ_Result result) {
        arena.hazards().protect(SLOT, PAGE, 0);
        result.r1 = ring.head() == 0;
    }

    @Actor
    public void reclaimer(ZZ_Result result) {
        ring.advanceHead(1);
        result.r2 = Reclaimer.reclaim(arena, PAGE);
    }
}
