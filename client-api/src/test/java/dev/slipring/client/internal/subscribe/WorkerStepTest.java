package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.LAPS;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Message;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.inspect.Drain;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.steps.StepInbox;
import dev.slipring.client.internal.steps.StepProcess;
import org.junit.jupiter.api.Test;

class WorkerStepTest extends WorkerScenarios {
    @Test
    void stoppedWorkerHoldsUpNeitherTheRingNorItsGroup() {
        explore(() -> {
            StepProcess actor = world.actor();
            Reader worker = actor.subscribe(GROUP);
            startGroup();
            if (maybe("hole")) {
                leaveAHole();
            }
            world.publish(INLINE);
            world.publish(2 * PAGE);
            world.publish(SMALL, 8, SMALL);
            pauseOrKill(
                    actor,
                    () -> {
                        worker.poll(jobs, 4);
                        worker.close();
                    },
                    () -> {
                        world.flow(choose(0, LAPS));
                        world.catchUp();
                        world.check();
                    });
            finishJobs(actor.isDead() ? 1 : 0);
        });
    }

    @Test
    void twoWorkersStoppedAtOnceNeverShareOrLoseAJob() {
        explore(() -> {
            StepProcess first = world.actor();
            StepProcess second = world.actor();
            Reader one = first.subscribe(GROUP);
            Reader two = second.subscribe(GROUP);
            startGroup();
            // Each has its lease, and has looked for orphans.
            one.poll(jobs, 1);
            two.poll(jobs, 1);
            world.publish(SMALL);
            world.publish(2 * PAGE);
            pauseOrKill(
                    first,
                    () -> one.poll(jobs, 1),
                    () -> pauseOrKill(second, () -> two.poll(jobs, 1), () -> world.flow(CELLS + 1)));
            finishJobs((first.isDead() ? 1 : 0) + (second.isDead() ? 1 : 0));
        });
    }

    @Test
    void failedJobGoesToAnotherWorker() {
        explore(() -> {
            StepProcess actor = world.actor();
            Reader worker = actor.subscribe(GROUP);
            startGroup();
            world.publish(SMALL, PAGE);
            worker.poll(jobs, 1);
            pauseOrKill(actor, () -> failAJob(worker), () -> world.flow(LAPS));
            finishJobs(1);
        });
    }

    @Test
    void deadWorkersJobDoesNotWaitForASweep() {
        explore(() -> {
            StepProcess actor = world.actor();
            Reader worker = actor.subscribe(GROUP);
            startGroup();
            world.catchUp();
            world.publish(SMALL);
            kill(actor, () -> failAJob(worker));
            world.others.topic.recovery.recoverUrgent();
            world.catchUp();
            jobs.assertAllDone(1);
        });
    }

    @Test
    void orphanIsAdoptedByOneWorkerAtATime() {
        explore(() -> {
            StepProcess first = world.actor();
            StepProcess second = world.actor();
            Reader one = first.subscribe(GROUP);
            Reader two = second.subscribe(GROUP);
            one.poll(world.inbox(), 1);
            startGroup();
            world.publish(SMALL, PAGE);
            two.poll(jobs, 1);
            failAJob(two);
            pauseOrKill(
                    first,
                    () -> one.poll(jobs, 1),
                    () -> pauseOrKill(second, () -> two.poll(jobs, 1), () -> world.flow(CELLS + 1)));
            finishJobs(1 + (first.isDead() ? 1 : 0) + (second.isDead() ? 1 : 0));
        });
    }

    @Test
    void drainIsNotEarlyWhereverAWorkerStops() {
        explore(() -> {
            StepProcess actor = world.actor();
            Chain chain = new Chain(actor, choose("group", "durable", "lossless"));
            pauseOrKill(actor, () -> chain.advance(2), () -> {
                world.others.topic.recovery.recoverAll();
                boolean abandoned = actor.isDead() && chain.kind.equals("lossless");
                if (Drain.isDone(world.others.topic)) {
                    assertThat(chain.finished == 2 || abandoned).as("all done").isTrue();
                }
            });
            assertThat(actor.isDead() || Drain.isDone(world.others.topic)).isTrue();
        });
    }

    @Test
    void drainIsNotEarlyWhereverItStops() {
        explore(() -> {
            StepProcess drainer = world.actor();
            StepProcess actor = world.actor();
            Chain chain = new Chain(actor, choose("group", "durable"));
            pause(
                    drainer,
                    () -> assertThat(Drain.isDone(drainer.topic) && chain.finished < 2)
                            .as("drained early")
                            .isFalse(),
                    () -> kill(actor, () -> chain.advance(2)));
        });
    }

    @Test
    void drainCountsAJobWhoseLeaseIsPromotedWhileItLooks() {
        explore(() -> {
            StepProcess drainer = world.actor();
            StepProcess actor = world.actor();
            Reader worker = actor.subscribe(GROUP);
            colleague = world.others.subscribe(GROUP);
            world.publish(INLINE);
            // Whoever takes the hole promotes the lease before it, and tail does not move.
            leaveAHole();
            StepInbox inbox = world.inbox();
            kill(actor, () -> worker.poll(inbox, 1));
            pause(
                    drainer,
                    () -> assertThat(Drain.isDone(drainer.topic) && inbox.tags.isEmpty())
                            .as("drained early")
                            .isFalse(),
                    () -> colleague.poll(inbox, 1));
        });
    }

    /** Two jobs, of which the handler of the first publishes the second. */
    private final class Chain {
        final String kind;
        final Reader reader;
        final TopicPublisher publisher;
        int finished;

        Chain(StepProcess actor, String kind) {
            this.kind = kind;
            this.reader = actor.subscribe(
                    switch (kind) {
                        case "group" -> GROUP;
                        case "durable" -> SubscriptionOptions.durable("jobs");
                        default -> SubscriptionOptions.lossless();
                    });
            this.publisher = actor.publisher(false);
            world.publish(SMALL);
        }

        void advance(int count) {
            reader.poll(this::handle, count);
        }

        private void handle(Message message) {
            world.ledger.verify(message);
            if (finished == 0) {
                assertThat(world.ledger.offer(publisher, INLINE)).isTrue();
            }
            finished++;
        }
    }

    /** Kills a publisher as soon as it has taken a position. */
    private void leaveAHole() {
        StepProcess doomed = world.actor();
        TopicPublisher publisher = doomed.publisher(false);
        long tail = world.others.topic.ring.tail();
        doomed.setHook(afterStore -> {
            if (world.others.topic.ring.tail() > tail) {
                doomed.kill();
            }
        });
        try {
            world.ledger.offer(publisher, INLINE);
        } catch (StepProcess.Death expected) {
            world.others.topic.recovery.recover(publisher.id);
        }
    }
}
