package dev.slipring.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.RingLayout;
import dev.slipring.ring.internal.RingWriter;
import org.agrona.concurrent.AtomicBuffer;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

/** Two threads each publish and then read, so each is the other's rival for tail, its disputer and its reader. */
@JCStressTest
@Outcome(id = "agreed", expect = ACCEPTABLE, desc = "No claim was revoked.")
@Outcome(id = "agreed after a revocation", expect = ACCEPTABLE, desc = "One was, and everybody saw a hole.")
@Outcome(expect = FORBIDDEN, desc = "A reader and a publisher disagree.")
@State
public class PublishersThatDispute {
    private static final RingLayout LAYOUT = RingLayout.packed(1, 2, 4, Cell.MIN_BYTES);
    private static final int POSITIONS = 2;

    private final AtomicBuffer memory = Fixtures.memory(LAYOUT.end());
    private final Ring ring = new Ring(memory, LAYOUT, 0, IllegalStateException::new);
    private final RingWriter[] writers = {RingWriter.shared(ring, 1), RingWriter.shared(ring, 2)};
    private final long[] published = new long[2];
    private final String[][] seen = new String[2][POSITIONS];

    @Actor
    public void first() {
        publishAndRead(0);
    }

    @Actor
    public void second() {
        publishAndRead(1);
    }

    private void publishAndRead(int thread) {
        published[thread] = Fixtures.offer(writers[thread], thread);
        for (int position = 0; position < POSITIONS; position++) {
            seen[thread][position] = Fixtures.read(ring, memory, position);
        }
    }

    @Arbiter
    public void compare(L_Result result) {
        result.r1 = ring.tail() == POSITIONS ? "agreed" : "agreed after a revocation";
        for (int position = 0; position < POSITIONS; position++) {
            String truth = published[0] == position ? "0" : published[1] == position ? "1" : "hole";
            for (int thread = 0; thread < 2; thread++) {
                String found = seen[thread][position];
                if (!found.equals(truth) && !(found.equals("empty") && position > published[thread])) {
                    result.r1 = found + " in place of " + truth;
                }
            }
        }
    }
}
