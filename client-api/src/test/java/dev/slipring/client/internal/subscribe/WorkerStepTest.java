package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.group;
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
import dev.slipring.client.internal.steps.StepJobs;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.support.FailingJob;
import dev.slipring.client.internal.support.FailingJob.State;
import dev.slipring.client.internal.tables.GroupCounter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Test;

class WorkerStepTest extends StepScenarios {
    /** Without a back-off, so that no run depends on the clock. */
    private static final SubscriptionOptions GROUP = group("jobs").maxBackoff(Duration.ZERO);

    private static final class JobFailure extends RuntimeException {
        private static final long serialVersionUID = 1;

        JobFailure() {
            super("the job failed", null, false, false);
        }
    }

    private StepJobs jobs;
    private Reader colleague;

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
    void poisonReachesTheDeadLettersWhereverItsWorkerDies() {
        explore(() -> {
            jobs = new StepJobs(world.ledger);
            List<Integer> tries = new ArrayList<>();
            SubscriptionOptions options = GROUP.deadLetter(2, message -> {
                assertThat(message.deliveryCount()).isGreaterThan(2);
                jobs.onMessage(message);
            });
            StepProcess actor = world.actor();
            Reader doomed = actor.subscribe(options);
            Reader survivor = world.others.subscribe(options);
            world.publish(SMALL);
            kill(actor, () -> tries.addAll(failThrice(doomed)));
            world.others.topic.recovery.recoverAll();
            tries.addAll(failThrice(survivor));
            assertThat(tries).doesNotHaveDuplicates().allMatch(count -> count <= 2);
            jobs.assertAllDone(3);
        });
    }

    @Test
    void jobStaysWhereverItsRetryOrItsDeadLetterStops() {
        explore(() -> {
            StepProcess actor = world.actor();
            Reader worker = actor.subscribe(maybe("dead letters") ? GROUP.deadLetter(1, this::failJob) : GROUP);
            startGroup();
            world.publish(SMALL);
            failAJob(worker);
            pauseOrKill(actor, () -> failAJob(worker), () -> world.flow(CELLS + 1));
            finishJobs(2);
        });
    }

    @Test
    void deathInAHandlerIsNeverTakenForAnException() {
        explore(() -> {
            StepProcess actor = world.actor();
            Reader worker = actor.subscribe(GROUP);
            startGroup();
            // The lease has had a job that threw at the same count.
            world.publish(SMALL);
            failAJob(worker);
            worker.poll(jobs, 1);
            world.publish(SMALL);
            int failures = choose(0, 1);
            if (failures > 0) {
                failAJob(worker);
            }
            kill(actor, () -> worker.poll(jobs, 1));
            world.others.topic.recovery.recoverAll();
            for (FailingJob job : failingJobs(world.others)) {
                assertThat(job.state()).isEqualTo(job.deliveries() > failures ? State.WORKER_DIED : State.THREW);
            }
            finishJobs(2 + failures);
        });
    }

    @Test
    void discardTakesOneMessageOrNoneWhereverItStops() {
        explore(() -> {
            StepProcess operator = world.actor();
            Worker discarder = (Worker) operator.subscribe(GROUP);
            colleague = world.others.subscribe(GROUP);
            jobs = new StepJobs(world.ledger);
            world.publish(maybe("batch") ? new int[] {SMALL, PAGE} : new int[] {SMALL});
            failAJob(colleague);
            int failed = world.ledger.tagsFrom(0).get(0);
            List<Integer> done = new ArrayList<>();
            world.whenHeldBack(() -> colleague.poll(
                    message -> {
                        world.ledger.verify(message);
                        done.add(message.tag());
                    },
                    Integer.MAX_VALUE));
            List<Worker.Discard> outcome = new ArrayList<>();
            pauseOrKill(operator, () -> outcome.add(discarder.discard(0, 0)), () -> world.flow(LAPS));
            world.others.topic.recovery.recoverAll();
            world.catchUp();
            List<Integer> expected = new ArrayList<>(world.ledger.tagsFrom(0));
            if (outcome.isEmpty() ? !done.contains(failed) : outcome.contains(Worker.Discard.DONE)) {
                expected.remove(0);
                assertThat(GroupCounter.DROPS.get(world.others.topic, 0))
                        .as("drops")
                        .isOne();
            }
            assertThat(done).containsExactlyInAnyOrderElementsOf(expected);
        });
    }

    @Test
    void listShowsNoTornPayloadWhereverItStops() {
        explore(() -> {
            StepProcess operator = world.actor();
            startGroup();
            world.publish(choose(INLINE, SMALL, 2 * PAGE));
            failAJob(colleague);
            DirectBuffer payload = failingJobs(world.others).get(0).payload();
            pause(
                    operator,
                    () -> assertThat(failingJobs(operator))
                            .allMatch(job -> job.payload().equals(payload)),
                    () -> {
                        world.catchUp();
                        world.flow(LAPS);
                    });
            finishJobs(1);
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

    /** Adds a worker that is never stopped. */
    private void startGroup() {
        jobs = new StepJobs(world.ledger);
        colleague = world.others.subscribe(GROUP);
        world.whenHeldBack(() -> jobs.workOff(colleague));
    }

    private void finishJobs(int mishaps) {
        world.others.topic.recovery.recoverAll();
        world.catchUp();
        jobs.assertAllDone(mishaps);
        assertThat(colleague.hasWork()).as("an idle worker is kept awake").isFalse();
        assertThat(Drain.isDone(world.others.topic)).isTrue();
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

    private static List<FailingJob> failingJobs(StepProcess process) {
        List<FailingJob> found = new ArrayList<>();
        new FailingJobs(process.topic, process.topic.subscriptions.groupId(0)).forEach(found::add);
        return found;
    }

    private void failJob(Message message) {
        jobs.begin(message);
        throw new JobFailure();
    }

    private List<Integer> failThrice(Reader worker) {
        List<Integer> counts = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            counts.addAll(failAJob(worker));
        }
        return counts;
    }

    /** Returns the delivery count of the job that failed, if there was one. */
    private List<Integer> failAJob(Reader worker) {
        List<Integer> counts = new ArrayList<>();
        try {
            worker.poll(
                    message -> {
                        counts.add(message.deliveryCount());
                        failJob(message);
                    },
                    1);
        } catch (JobFailure expected) {
            // The job is an orphan now.
        }
        return counts;
    }
}
