package dev.slipring.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingWriter;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** The result is the position from which the joiner believes itself protected, and head. */
@JCStressTest
@Outcome(id = "0, 0", expect = ACCEPTABLE, desc = "The mover saw the cursor.")
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "The joiner saw the goal.")
@Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "Each saw the other.")
@Outcome(expect = FORBIDDEN, desc = "Head passed a lossless reader.")
@State
public class JoinAgainstHead {
    private static final int GATE = 0;
    private static final long OPEN = 1;

    private final Ring ring = Fixtures.ring(Fixtures.memory(Fixtures.RING.end()));

    public JoinAgainstHead() {
        RingWriter.exclusive(ring).offer(0, 0);
        // A gate that has just opened has its last holder's cursor, which does not keep head back.
        ring.gates().advance(GATE, 1);
        ring.gates().compareAndSetControl(GATE, 0, OPEN);
    }

    @Actor
    public void joiner(JJ_Result result) {
        result.r1 = ring.join(GATE, 0);
    }

    @Actor
    public void mover(JJ_Result result) {
        result.r2 = ring.advanceHead(1);
    }
}
