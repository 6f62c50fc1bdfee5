package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.LAPS;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.steps.StepJobs;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.support.FailingJob;
import dev.slipring.client.internal.support.FailingJob.State;
import dev.slipring.client.internal.tables.GroupCounter;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Test;

class RetryStepTest extends WorkerScenarios {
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

    private static List<FailingJob> failingJobs(StepProcess process) {
        List<FailingJob> found = new ArrayList<>();
        new FailingJobs(process.topic, process.topic.subscriptions.groupId(0)).forEach(found::add);
        return found;
    }

    private List<Integer> failThrice(Reader worker) {
        List<Integer> counts = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            counts.addAll(failAJob(worker));
        }
        return counts;
    }
}
