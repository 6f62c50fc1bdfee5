package dev.slipring.ring.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.ring.internal.Fixture.Kind;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Real threads on a ring with no patience, so that every claim that someone meets is revoked. */
class RingStressTest {
    private static final int CELLS = 256;
    private static final int ENTRIES = 60_000;
    private static final long START = Stamp.MAX_LAP * CELLS - ENTRIES / 2;

    private final Fixture fixture = new Fixture(CELLS, START);
    private final Ring ring = fixture.ring;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final CompletionService<Void> outcomes = new ExecutorCompletionService<>(threads);
    private final AtomicInteger writing = new AtomicInteger();
    private int writers;

    @AfterEach
    void stopThreads() {
        threads.shutdownNow();
    }

    @ParameterizedTest
    @EnumSource
    void losslessReaderGetsEveryEntryOnceAndInOrder(Kind kind) throws Exception {
        fixture.join(0, START);
        runBesideWriters(kind, () -> {
            long[] counts = new long[writers];
            for (long position = START; awaitTaken(position); position++) {
                if (ring.settle(position) != Ring.HOLE) {
                    long number = fixture.read(position);
                    assertThat(number / writers).isEqualTo(counts[(int) (number % writers)]++);
                }
                ring.gates().advance(0, position + 1);
            }
            assertThat(counts).containsOnly(ENTRIES / writers);
            return null;
        });
    }

    @ParameterizedTest
    @EnumSource
    void lossyReaderNeverTrustsATornEntry(Kind kind) throws Exception {
        runBesideWriters(kind, () -> {
            int whole = 0;
            // Always at head, where the writers are about to overwrite.
            while (writing.get() > 0 || whole == 0) {
                long position = ring.head();
                if (ring.settle(position) == Ring.ENTRY) {
                    UnsafeBuffer copy = fixture.copy(position);
                    if (ring.stillKept(position)) {
                        assertThat(Fixture.numberOf(copy)).isBetween(0L, ENTRIES - 1L);
                        whole++;
                    }
                } else if (writing.get() == 0) {
                    ring.advanceHead(position + 1);
                }
                pause();
            }
            return null;
        });
    }

    @ParameterizedTest
    @EnumSource
    void headNeverPassesAGateThatHasJoined(Kind kind) throws Exception {
        runBesideWriters(kind, () -> {
            do {
                long position = fixture.join(1, ring.head());
                pause();
                assertThat(ring.settle(position)).isNotEqualTo(Ring.OVERRUN);
                assertThat(ring.head()).isLessThanOrEqualTo(position);
                fixture.leave(1);
                pause();
            } while (writing.get() > 0);
            return null;
        });
    }

    private void runBesideWriters(Kind kind, Callable<Void> reader) throws Exception {
        writers = kind == Kind.SHARED ? 3 : 1;
        writing.set(writers);
        outcomes.submit(reader);
        for (int index = 0; index < writers; index++) {
            RingWriter writer = fixture.writer(kind, index + 1);
            int first = index;
            outcomes.submit(() -> write(writer, first));
        }
        for (int ended = 0; ended <= writers; ended++) {
            outcomes.take().get();
        }
    }

    private Void write(RingWriter writer, int first) throws InterruptedException {
        for (long number = first; number < ENTRIES; number += writers) {
            while (Fixture.offer(writer, number) == RingWriter.FULL) {
                pause();
            }
        }
        writing.decrementAndGet();
        return null;
    }

    /** Returns false if the writers have finished without taking the position. */
    private boolean awaitTaken(long position) throws InterruptedException {
        while (writing.get() > 0 && ring.peek(position) == Ring.EMPTY) {
            pause();
        }
        return ring.peek(position) != Ring.EMPTY;
    }

    private static void pause() throws InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        Thread.yield();
    }
}
