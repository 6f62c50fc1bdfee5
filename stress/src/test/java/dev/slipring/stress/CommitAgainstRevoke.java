package dev.slipring.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingWriter;
import org.agrona.concurrent.AtomicBuffer;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The result is where the publisher says that its entry is, and what the reader found at position 0. */
@JCStressTest
@Outcome(id = "0, empty", expect = ACCEPTABLE, desc = "The reader came before the claim.")
@Outcome(id = "0, whole", expect = ACCEPTABLE, desc = "The commit won.")
@Outcome(id = "1, hole", expect = ACCEPTABLE, desc = "The revocation won, and the entry went to the next position.")
@Outcome(expect = FORBIDDEN, desc = "The entry is lost, repeated or torn.")
@State
public class CommitAgainstRevoke {
    private static final long HEADER = 7;
    private static final long BODY = 11;

    private final AtomicBuffer memory = Fixtures.memory(Fixtures.RING.end());
    private final Ring ring = Fixtures.ring(memory);
    private final RingWriter writer = RingWriter.shared(ring, 1);

    @Actor
    public void publisher(LL_Result result) {
        result.r1 = writer.offer(HEADER, BODY);
    }

    @Actor
    public void reader(LL_Result result) {
        result.r2 = switch (ring.settle(0)) {
            case Ring.EMPTY -> "empty";
            case Ring.HOLE -> "hole";
            case Ring.ENTRY -> isWhole(ring.cellOffset(0)) ? "whole" : "torn";
            default -> "unsettled";
        };
    }

    private boolean isWhole(int cell) {
        return memory.getLong(cell + Cell.HEADER_OFFSET) == HEADER && memory.getLong(cell + Cell.BODY_OFFSET) == BODY;
    }
}
