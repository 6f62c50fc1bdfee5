package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.group;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static dev.slipring.client.internal.steps.StepWorld.unless;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.steps.StepInbox;
import dev.slipring.client.internal.steps.StepJobs;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.steps.StepWorld;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.SubscriptionTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class NameStepTest extends StepScenarios {
    private final Map<StepProcess, Reader> opened = new HashMap<>();

    @Test
    void rivalsForANameEndUpWithOneSubscription() {
        explore(() -> {
            opened.clear();
            boolean isGroup = maybe("group");
            SubscriptionOptions options = isGroup ? group("name") : durable("name");
            world.publish(SMALL);
            StepProcess first = world.actor();
            StepProcess second = world.actor();
            pauseOrKill(first, () -> open(first, options), () -> {
                if (maybe("rival dies")) {
                    kill(second, () -> open(second, options));
                } else {
                    open(second, options);
                }
            });
            open(world.others, options);
            opened.keySet().removeIf(StepProcess::isDead);
            assertThat(names()).containsExactly("name");
            assertThat(opened).hasSize(isGroup ? 3 - deaths(first, second) : 1);
            StepInbox inbox = world.inbox();
            opened.values().forEach(inbox::readAll);
            inbox.assertHasAllInOrderFrom(0);
        });
    }

    @Test
    void nameIsNeverDeletedUnderItsUser() {
        explore(() -> {
            opened.clear();
            SubscriptionOptions options = maybe("group") ? group("name") : durable("name");
            world.others.subscribe(options).close();
            world.publish(SMALL);
            StepProcess deleter = world.actor();
            StepProcess user = world.actor();
            Runnable delete = () -> unless(Reason.IN_USE, () -> StepWorld.delete(deleter, "name"));
            Runnable use = () -> opened.put(user, user.subscribe(options));
            if (maybe("user stops first")) {
                pause(user, use, () -> kill(deleter, delete));
            } else {
                pauseOrKill(deleter, delete, use);
            }
            assertThat(names()).containsExactly("name");
            world.follow(opened.get(user));
            world.flow(CELLS + 1);
        });
    }

    @Test
    void deletionIsNotRefusedForAStrangerInADeadUsersSeat() {
        explore(() -> {
            StepProcess user = world.actor();
            user.subscribe(maybe("group") ? group("name") : durable("name"));
            user.kill();
            StepProcess deleter = world.actor();

            pause(deleter, () -> StepWorld.delete(deleter, "name"), () -> {
                world.others.topic.recovery.recoverAll();
                world.follow(world.others.subscribe(durable("other")));
            });

            assertThat(names()).containsExactly("other");
        });
    }

    @Test
    void lateDeleterSparesTheSlotsAndLeasesOfOtherNames() {
        explore(() -> {
            Reader quitter = world.others.subscribe(group("old"));
            world.publish(SMALL, SMALL);
            quitter.poll(world.inbox(), 1);
            quitter.close();
            StepProcess deleter = world.actor();
            StepJobs jobs = new StepJobs(world.ledger);
            pauseOrKill(deleter, () -> StepWorld.delete(deleter, "old"), () -> {
                StepWorld.delete(world.others, "old");
                world.others.topic.recovery.sweep();
                // The same slot and the same lease, again with half a batch waiting for a worker.
                Reader successor = world.others.subscribe(group("new"));
                successor.poll(jobs, 1);
                successor.close();
            });
            assertThat(names()).containsExactly("new");
            world.push(CELLS);
            jobs.workOff(world.others.subscribe(group("new")));
            jobs.assertAllDone(0);
        });
    }

    private void open(StepProcess process, SubscriptionOptions options) {
        Reader reader = unless(Reason.IN_USE, () -> process.subscribe(options));
        if (reader != null) {
            opened.put(process, reader);
        }
    }

    private static int deaths(StepProcess first, StepProcess second) {
        return (first.isDead() ? 1 : 0) + (second.isDead() ? 1 : 0);
    }

    private List<String> names() {
        List<String> names = new ArrayList<>();
        SharedTopic topic = world.others.topic;
        for (int slot = 0; slot < topic.ring.gates().capacity(); slot++) {
            SubscriptionTable.Row row = topic.subscriptions.row(slot);
            if (row.isNamed()) {
                names.add(row.name());
            }
        }
        return names;
    }
}
