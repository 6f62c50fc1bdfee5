package dev.slipring.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingWriter;
import org.agrona.concurrent.AtomicBuffer;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/**
 * A shared publisher has no fence but its commit before it looks for sleepers. The result is whether it saw the
 * sleeper, and whether the sleeper saw the entry.
 */
@JCStressTest
@Outcome(id = "true, true", expect = ACCEPTABLE, desc = "Each saw the other.")
@Outcome(id = "true, false", expect = ACCEPTABLE, desc = "The sleeper is woken.")
@Outcome(id = "false, true", expect = ACCEPTABLE, desc = "The sleeper stays awake.")
@Outcome(expect = FORBIDDEN, desc = "The sleeper sleeps through the entry.")
@State
public class CommitAgainstSleep {
    private static final int SLEEPERS = Fixtures.RING.end();

    private final AtomicBuffer memory = Fixtures.memory(SLEEPERS + Long.BYTES);
    private final Ring ring = Fixtures.ring(memory);
    private final RingWriter writer = RingWriter.shared(ring, 1);

    @Actor
    public void publisher(ZZ_Result result) {
        Fixtures.offer(writer, 7);
        result.r1 = memory.getLongVolatile(SLEEPERS) != 0;
    }

    @Actor
    public void sleeper(ZZ_Result result) {
        memory.getAndAddLong(SLEEPERS, 1);
        result.r2 = ring.peek(0) != Ring.EMPTY;
    }
}
