package dev.slipring.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingWriter;
import org.agrona.concurrent.AtomicBuffer;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The result is where the publisher says that its entry is, and what a disputer and a later reader found at 0. */
@JCStressTest
@Outcome(id = "0, empty, 7", expect = ACCEPTABLE, desc = "The disputer came before the claim.")
@Outcome(id = "0, 7, 7", expect = ACCEPTABLE, desc = "The commit won.")
@Outcome(id = "1, hole, hole", expect = ACCEPTABLE, desc = "The dispute won, and the entry went to the next position.")
@Outcome(expect = FORBIDDEN, desc = "The entry is lost, repeated or torn.")
@State
public class CommitAgainstDispute {
    private final AtomicBuffer memory = Fixtures.memory(Fixtures.RING.end());
    private final Ring ring = Fixtures.ring(memory);
    private final RingWriter writer = RingWriter.shared(ring, 1);

    @Actor
    public void publisher(LLL_Result result) {
        result.r1 = Fixtures.offer(writer, 7);
    }

    @Actor
    public void disputer(LLL_Result result) {
        result.r2 = Fixtures.read(ring, memory, 0);
    }

    @Arbiter
    public void reader(LLL_Result result) {
        result.r3 = Fixtures.read(ring, memory, 0);
    }
}
