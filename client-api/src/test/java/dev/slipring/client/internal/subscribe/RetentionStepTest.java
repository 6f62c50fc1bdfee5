package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.group;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.SubscriptionOptions.lossy;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.LAPS;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.steps.StepWorld;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RetentionStepTest extends StepScenarios {
    private final List<RetainedMessage> retained = new ArrayList<>();

    @Test
    void retainedMessageStaysWholeWhereverItsReaderStops() {
        explore(() -> {
            retained.clear();
            StepProcess actor = world.actor();
            Reader reader = actor.subscribe(anyKind());
            world.publish(choose(SMALL, 2 * PAGE));
            pauseOrKill(actor, () -> reader.poll(this::retain, 1), () -> world.push(LAPS));
            if (actor.isDead()) {
                StepWorld.delete(world.others, "name");
            } else {
                world.whenHeldBack(() -> world.inbox().readAll(reader));
            }
            world.flow(LAPS);
            if (!actor.isDead()) {
                assertRetainedAreWhole();
            }
        });
    }

    @Test
    void lateReleaseFreesNoRunThatIsRetainedOrReused() {
        explore(() -> {
            retained.clear();
            StepProcess actor = world.actor();
            Reader leaving = actor.subscribe(lossy());
            Reader staying = world.others.subscribe(lossy());
            world.publish(2 * PAGE);
            leaving.poll(this::retain, 1);
            RetainedMessage released = retained.remove(0);
            if (maybe("retained twice")) {
                staying.poll(this::retain, 1);
            }
            world.flow(CELLS + 1);
            Runnable release = maybe("by closing the subscription") ? leaving::close : released::close;
            pauseOrKill(actor, release, () -> world.flow(choose(CELLS, LAPS)));
            world.check();
            world.flow(2 * CELLS);
            assertRetainedAreWhole();
        });
    }

    @Test
    void scanOfTheHazardSlotsMissesNoneThatMovesDuringIt() {
        explore(() -> {
            retained.clear();
            StepProcess scanner = world.actor();
            Publisher publisher = scanner.publisher(false);
            boolean worker = maybe("worker");
            Reader reader = world.others.subscribe(worker ? group("name") : lossy());
            if (worker) {
                Reader colleague = world.others.subscribe(group("name"));
                world.whenHeldBack(() -> world.inbox().readAll(colleague));
            }
            // Between the two messages of a batch, only the reader's own hazard slot protects the record.
            world.publish(PAGE, PAGE);
            reader.poll(world.inbox(), 1);
            for (int i = 0; i < 4; i++) {
                world.publish(3 * PAGE);
            }
            world.catchUp();
            world.others.topic.ring.advanceHead(1);
            pause(
                    scanner,
                    maybe("sweep") ? scanner.topic.recovery::sweep : () -> world.ledger.offer(publisher, 3 * PAGE),
                    () -> reader.poll(this::retain, 1));
            world.flow(2 * CELLS);
            assertThat(retained).hasSize(1);
            assertRetainedAreWhole();
        });
    }

    private SubscriptionOptions anyKind() {
        return switch (choose("lossless", "lossy", "group")) {
            case "lossless" -> lossless();
            case "lossy" -> lossy();
            default -> group("name");
        };
    }

    private void retain(Message message) {
        world.ledger.verify(message);
        retained.add(message.retain());
    }

    private void assertRetainedAreWhole() {
        retained.forEach(message -> world.ledger.verify(message.tag(), message.position(), message.payload()));
    }
}
