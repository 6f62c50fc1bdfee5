package dev.slipring.reclaim.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.reclaim.internal.Fixture.Written;
import java.util.SplittableRandom;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** Real threads allocate, read under hazard slots and reclaim in an arena that is lapped every few records. */
class ArenaStressTest {
    private static final int ALLOCATORS = 3;
    private static final int RECORDS_EACH = 30_000;
    private static final int READS = 100;
    private static final int LOW_SLOT = 0;
    private static final int HIGH_SLOT = 1_000;

    private final Fixture fixture = new Fixture(16, 0);
    private final AtomicReference<Written> newest = new AtomicReference<>();
    private final AtomicInteger allocating = new AtomicInteger(ALLOCATORS);
    private final AtomicInteger reads = new AtomicInteger();

    @Test
    void noOpenOrNamedRecordIsOverwritten() throws Exception {
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            CompletionService<Void> outcomes = new ExecutorCompletionService<>(threads);
            outcomes.submit(this::read, null);
            for (int index = 0; index < ALLOCATORS; index++) {
                int owner = index + 1;
                outcomes.submit(() -> allocate(owner), null);
            }
            for (int ended = 0; ended <= ALLOCATORS; ended++) {
                outcomes.take().get();
            }
        } finally {
            threads.shutdownNow();
        }

        assertThat(fixture.publish(fixture.allocator(1), fixture.bytes)).isNotNull();
    }

    private void allocate(int owner) {
        Allocator allocator = fixture.allocator(owner);
        SplittableRandom random = new SplittableRandom(owner);
        for (int count = 0; (count < RECORDS_EACH || reads.get() < READS) && !isStopped(); count++) {
            Written open = fixture.write(allocator, 1 + random.nextInt(random.nextBoolean() ? 128 : fixture.bytes / 4));
            if (open == null || count % 256 == 0) {
                Thread.yield();
            }
            if (open != null) {
                assertThat(open).matches(fixture::isIntact);
                if (random.nextInt(8) == 0) {
                    allocator.abort();
                } else {
                    newest.set(fixture.commit(allocator, open));
                }
            }
        }
        allocating.decrementAndGet();
    }

    private void read() {
        Reclaimer reclaimer = new Reclaimer(fixture.arena);
        while (allocating.get() > 0 && !isStopped()) {
            Written record = newest.get();
            if (record != null) {
                readAndRetain(record);
            }
            reclaimer.reclaimAll();
            Thread.yield();
        }
    }

    private void readAndRetain(Written record) {
        fixture.protect(LOW_SLOT, record);
        if (fixture.head() > record.position()) {
            fixture.hazards.clear(LOW_SLOT);
            return;
        }
        assertThat(record).matches(fixture::isIntact);
        fixture.protect(HIGH_SLOT, record);
        fixture.hazards.clear(LOW_SLOT);
        Thread.yield();
        assertThat(record).matches(fixture::isIntact);
        fixture.hazards.clear(HIGH_SLOT);
        Reclaimer.reclaim(fixture.arena, record.page());
        reads.incrementAndGet();
    }

    private static boolean isStopped() {
        return Thread.currentThread().isInterrupted();
    }
}
