package dev.slipring.client.internal.tables;

import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.steps.StepThread;
import dev.slipring.client.internal.steps.StepWorld;
import dev.slipring.ring.internal.Ring;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** One thread is stopped inside a publisher, so that a second takes a spare lane. */
class LaneStepTest extends StepScenarios {
    private static final int FIRST_SPARE = StepWorld.TINY.maxPublishers() + 1;

    @Test
    void threadStoppedInASpareLaneHoldsNobodyUpAndLeaksNothing() {
        explore(() -> {
            world.follow(world.others.subscribe(lossless()));
            StepThread guest = guest(world.actor(), choose(INLINE, SMALL, 2 * PAGE));
            advance(guest);
            if (maybe("death")) {
                guest.kill();
            }
            world.flow(2 * CELLS);
            world.check();
            world.finishThreads();
            guest.process.closeAll();
            world.check();
            assertThat(sparesTaken()).isZero();
        });
    }

    @Test
    void rivalsForASpareLaneGetOneEach() {
        explore(() -> {
            StepThread first = guest(world.actor(), INLINE);
            StepThread second = guest(world.actor(), INLINE);
            advance(first);
            second.finish();
            first.finish();
            assertThat(sparesTaken()).isEqualTo(2);
        });
    }

    @Test
    void lateCleanerOrSweeperSparesTheNextWriterOfASpareLane() {
        explore(() -> {
            Ring ring = world.others.topic.ring;
            world.follow(world.others.subscribe(lossless()));
            StepThread victim = guest(world.actor(), SMALL);
            victim.runUntil(() -> ring.tail() == 1);
            victim.kill();
            StepProcess process = world.actor();
            StepThread cleaner = world.thread(process, () -> {
                process.topic.recovery.recover(1);
                process.topic.lanes.freeAbandonedSpares();
            });
            advance(cleaner);
            if (maybe("swept")) {
                world.others.topic.recovery.sweep();
            }
            StepThread successor = guest(world.actor(), SMALL);
            successor.runUntil(() -> ring.tail() == 2);
            if (maybe("the successor dies")) {
                successor.kill();
            }
            cleaner.finish();
            world.check();
            world.flow(2 * CELLS);
        });
    }

    @Test
    void publisherStoppedWhileClosingGivesItsSpareLanesUpOnce() {
        explore(() -> {
            StepProcess process = world.actor();
            guest(process, SMALL).finish();
            world.finishThreads();
            StepThread closing = world.thread(process, process::closeAll);
            advance(closing);
            if (maybe("death")) {
                closing.kill();
            }
            world.others.topic.recovery.sweep();
            StepThread successor = guest(world.actor(), SMALL);
            successor.runUntil(() -> world.others.topic.ring.tail() == 3);
            closing.finish();
            world.check();
            assertThat(sparesTaken()).isOne();
        });
    }

    /** Returns a thread that will publish through a publisher in which another has stopped at its first step. */
    private StepThread guest(StepProcess process, int length) {
        TopicPublisher publisher = process.publisher(false);
        world.thread(process, () -> world.ledger.offer(publisher, INLINE)).runUntil(() -> true);
        return world.thread(process, () -> world.ledger.offer(publisher, length));
    }

    private long sparesTaken() {
        SharedTopic topic = world.others.topic;
        return IntStream.rangeClosed(FIRST_SPARE, topic.ring.lanes().count())
                .filter(lane -> topic.lanes.ownerOf(lane) != 0)
                .count();
    }
}
