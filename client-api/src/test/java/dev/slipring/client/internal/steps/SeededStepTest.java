package dev.slipring.client.internal.steps;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.steps.SeededActors.Role;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Several processes take turns of a few steps each, and are paused and killed at random steps, many times in one run.
 * {@code -Dslipring.steps.runs} and {@code -Dslipring.steps.seed} choose the runs, one to a seed.
 */
class SeededStepTest {
    private static final int RUNS = Integer.getInteger("slipring.steps.runs", 40);
    private static final long FIRST_SEED = Long.getLong("slipring.steps.seed", 0);
    private static final int TURNS = 2_000;
    private static final int TURNS_PER_PAUSE = 40;
    private static final int TURNS_PER_KILL = 60;
    private static final int LONGEST_PAUSE_TURNS = 300;

    /** With no gate, head moves over claims. With gates, publishers are held back. */
    private static final List<List<Role>> CASTS = List.of(
            List.of(Role.PUBLISHER, Role.PUBLISHER, Role.PUBLISHER_WITH_TWO_THREADS, Role.LOSSY, Role.LOSSY),
            List.of(Role.PUBLISHER, Role.PUBLISHER_WITH_TWO_THREADS, Role.LOSSLESS, Role.DURABLE, Role.LOSSY),
            List.of(Role.PUBLISHER, Role.PUBLISHER, Role.WORKER, Role.WORKER, Role.LOSSLESS),
            List.of(Role.EXCLUSIVE_PUBLISHER, Role.EXCLUSIVE_PUBLISHER, Role.PUBLISHER, Role.DURABLE, Role.LOSSY));

    /** A role, and the process that has it for now. */
    private static final class Seat {
        final Role role;
        List<StepThread> threads = List.of();
        int pausedUntil;

        Seat(Role role) {
            this.role = role;
        }
    }

    @TempDir
    Path directory;

    private long pauses;
    private long kills;
    private long messages;
    private long revocations;

    @Test
    @Timeout(value = 1, unit = TimeUnit.HOURS)
    void nothingIsLostTornOrLeakedThoughManyArePausedAndKilled() {
        for (long seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
            SplittableRandom random = new SplittableRandom(seed);
            TopicOptions options = StepWorld.TINY
                    .cellSize(64 << random.nextInt(4))
                    .maxPublishers(8)
                    .maxSubscriptions(8);
            StepWorld world = new StepWorld(options, StepWorld.memoryFor(options), directory);
            try {
                run(world, random, CASTS.get(Math.floorMod(seed, CASTS.size())));
            } catch (RuntimeException | AssertionError e) {
                throw new AssertionError("seed " + seed + ": " + e.getMessage(), e);
            } finally {
                world.killThreads();
            }
        }
        System.out.printf(
                "%d runs: %d pauses, %d kills, %d messages, %d revocations%n",
                RUNS, pauses, kills, messages, revocations);
        if (RUNS >= CASTS.size()) {
            assertThat(List.of(pauses, kills, messages)).allMatch(count -> count > 10L * RUNS);
            assertThat(revocations).isGreaterThan(RUNS);
        }
    }

    private void run(StepWorld world, SplittableRandom random, List<Role> cast) {
        SeededActors actors = new SeededActors(world, random, cast);
        List<Seat> seats = new ArrayList<>(List.of(new Seat(Role.CLEANER), new Seat(Role.CHECKER)));
        cast.forEach(role -> seats.add(new Seat(role)));
        for (int turn = 0; turn < TURNS; turn++) {
            Seat seat = seats.get(random.nextInt(seats.size()));
            if (seat.pausedUntil > turn) {
                continue;
            }
            if (seat.threads.stream().allMatch(StepThread::isDone)) {
                seat.threads = actors.start(seat.role);
            }
            StepThread thread = seat.threads.get(random.nextInt(seat.threads.size()));
            thread.run(1 + random.nextInt(seat.role == Role.CHECKER ? 200 : 1 << random.nextInt(8)));
            if (!thread.isDone() && random.nextInt(TURNS_PER_KILL) == 0) {
                seat.threads.forEach(StepThread::kill);
                kills++;
            } else if (!thread.isDone() && random.nextInt(TURNS_PER_PAUSE) == 0) {
                seat.pausedUntil = turn + random.nextInt(LONGEST_PAUSE_TURNS);
                pauses++;
            }
            world.assertNoReaderIsLeftWaiting();
            if (cast == CASTS.get(0) && random.nextInt(50) == 0) {
                // With no gate, nobody can hold a publisher back, wherever the others are stopped.
                world.publish(StepWorld.INLINE);
            }
        }
        world.check();
        world.finishThreads();
        actors.assertNothingWasMissed();
        world.finish();
        messages += world.ledger.tagsFrom(0).size();
        revocations += world.others.topic.ring.revocations();
    }
}
