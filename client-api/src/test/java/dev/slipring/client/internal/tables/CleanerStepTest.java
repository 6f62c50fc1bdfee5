package dev.slipring.client.internal.tables;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.group;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.LAPS;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static dev.slipring.client.internal.steps.StepWorld.unless;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.steps.StepJobs;
import dev.slipring.client.internal.steps.StepLedger;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.subscribe.Reader;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A client dies and its cleaner stops. Another finishes, and successors are using what was freed when it resumes. */
class CleanerStepTest extends StepScenarios {
    @Test
    void lateCleanerSparesTheSuccessorsOfAPublisher() {
        explore(() -> {
            boolean exclusive = maybe("exclusive");
            StepProcess victim = world.actor();
            Publisher doomed = victim.publisher(exclusive);
            world.follow(world.others.subscribe(lossless()));
            world.ledger.offer(doomed, SMALL);
            kill(victim, () -> world.ledger.offer(doomed, SMALL));
            List<Claim> claims = new ArrayList<>();
            StepLedger.Entry claimed = world.ledger.newEntry(SMALL);
            stopCleaner(() -> {
                TopicPublisher successor = world.others.publisher(exclusive);
                world.publishWith(successor);
                world.flow(CELLS + 1);
                world.catchUp();
                claims.add(successor.tryClaim(SMALL));
                claims.get(0).buffer().putBytes(0, StepLedger.payloadOf(claimed.firstTag, SMALL));
            });
            assertThat(unless(Reason.IN_USE, () -> world.others.publisher(!exclusive)))
                    .isNull();
            assertThat(claimed.isAt(claims.get(0).tryCommit(claimed.firstTag))).isNotNegative();
        });
    }

    @Test
    void lateCleanerSparesTheSuccessorsOfAReader() {
        explore(() -> {
            SubscriptionOptions options = maybe("durable") ? durable("name") : lossless();
            StepProcess victim = world.actor();
            Reader doomed = victim.subscribe(options);
            world.publish(2 * PAGE);
            doomed.poll(message -> message.retain(), 1);
            victim.kill();
            List<RetainedMessage> retained = new ArrayList<>();
            stopCleaner(() -> {
                Reader successor = world.others.subscribe(options);
                world.publish(2 * PAGE);
                successor.poll(message -> retained.add(message.retain()), 1);
                world.follow(successor);
            });
            world.flow(LAPS);
            RetainedMessage kept = retained.get(0);
            world.ledger.verify(kept.tag(), kept.position(), kept.payload());
        });
    }

    @Test
    void lateCleanerSparesTheSuccessorsOfAWorker() {
        explore(() -> {
            StepJobs jobs = new StepJobs(world.ledger);
            StepProcess victim = world.actor();
            Reader doomed = victim.subscribe(group("jobs"));
            Reader slow = world.others.subscribe(group("jobs"));
            Reader colleague = world.others.subscribe(group("jobs"));
            doomed.poll(jobs, 1);
            world.publish(PAGE);
            kill(victim, () -> doomed.poll(jobs, 1));
            stopCleaner(() -> {
                // The victim's lease, freed or adopted, gets a job in the same page and stays half-way through it.
                jobs.workOff(slow);
                world.publish(SMALL, SMALL);
                slow.poll(jobs, 1);
            });
            world.whenHeldBack(() -> jobs.workOff(colleague));
            world.flow(2 * CELLS);
            jobs.workOff(slow);
            world.catchUp();
            jobs.assertAllDone(1);
        });
    }

    @Test
    void cleanerLosesNoJobToAWorkerThatPromotesItsLease() {
        explore(() -> {
            StepJobs jobs = new StepJobs(world.ledger);
            StepProcess victim = world.actor();
            Reader doomed = victim.subscribe(group("jobs"));
            Reader colleague = world.others.subscribe(group("jobs"));
            doomed.poll(jobs, 1);
            colleague.poll(jobs, 1);
            world.publish(PAGE);
            world.publish(PAGE);
            kill(victim, () -> doomed.poll(jobs, 1));
            StepProcess cleaner = world.actor();
            pause(cleaner, () -> cleaner.topic.recovery.recover(doomed.id), () -> jobs.workOff(colleague));
            world.check();
            jobs.workOff(colleague);
            jobs.assertAllDone(1);
        });
    }

    @Test
    void lateSweepFreesNoRunThatHasBeenReused() {
        explore(() -> {
            world.follow(world.others.subscribe(lossless()));
            world.flow(2 * CELLS);
            StepProcess sweeper = world.actor();
            pauseOrKill(sweeper, sweeper.topic.recovery::sweep, () -> world.flow(choose(2, CELLS, LAPS)));
            world.check();
            world.flow(CELLS);
        });
    }

    private void stopCleaner(Runnable successors) {
        StepProcess cleaner = world.actor();
        pauseOrKill(cleaner, cleaner.topic.recovery::recoverAll, () -> {
            world.others.topic.recovery.recoverAll();
            successors.run();
        });
    }
}
