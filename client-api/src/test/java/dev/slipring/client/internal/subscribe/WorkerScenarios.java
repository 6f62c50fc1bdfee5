package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.group;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Message;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.inspect.Drain;
import dev.slipring.client.internal.steps.StepJobs;
import dev.slipring.client.internal.steps.StepScenarios;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A group with one worker that is never stopped, and jobs that fail on demand. */
abstract class WorkerScenarios extends StepScenarios {
    /** Without a back-off, so that no run depends on the clock. */
    static final SubscriptionOptions GROUP = group("jobs").maxBackoff(Duration.ZERO);

    private static final class JobFailure extends RuntimeException {
        private static final long serialVersionUID = 1;

        JobFailure() {
            super("the job failed", null, false, false);
        }
    }

    StepJobs jobs;
    Reader colleague;

    /** Adds a worker that is never stopped. */
    void startGroup() {
        jobs = new StepJobs(world.ledger);
        colleague = world.others.subscribe(GROUP);
        world.whenHeldBack(() -> jobs.workOff(colleague));
    }

    void finishJobs(int mishaps) {
        world.others.topic.recovery.recoverAll();
        world.catchUp();
        jobs.assertAllDone(mishaps);
        assertThat(colleague.hasWork()).as("an idle worker is kept awake").isFalse();
        assertThat(Drain.isDone(world.others.topic)).isTrue();
    }

    void failJob(Message message) {
        jobs.begin(message);
        throw new JobFailure();
    }

    /** Returns the delivery count of the job that failed, if there was one. */
    List<Integer> failAJob(Reader worker) {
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
