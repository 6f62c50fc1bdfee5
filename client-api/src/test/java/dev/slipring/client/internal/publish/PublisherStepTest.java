package dev.slipring.client.internal.publish;

import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.SubscriptionOptions.lossy;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.LAPS;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static dev.slipring.client.internal.steps.StepWorld.unless;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.steps.StepLedger;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.steps.StepWorld;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.ring.internal.Cell;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class PublisherStepTest extends StepScenarios {
    enum Operation {
        INLINE_MESSAGE,
        SMALL_RECORD,
        RUN_OF_PAGES,
        BATCH,
        CLAIM,
        CLAIM_CUT_TO_INLINE,
        ABORT
    }

    private enum History {
        /** Every cell is in use, so head must move. The pages are single, so a run must merge them. */
        FULL_RING(CELLS + 2, SMALL),
        /** Every page is in a run of three that is still kept, so head must move and runs must split or merge. */
        FULL_ARENA(6, 3 * PAGE);

        final int entries;
        final int length;

        History(int entries, int length) {
            this.entries = entries;
            this.length = length;
        }
    }

    @ParameterizedTest
    @EnumSource
    void stoppedSharedPublisherHoldsNobodyUpAndDamagesNothing(Operation operation) {
        explore(() -> {
            StepProcess actor = world.actor();
            TopicPublisher publisher = actor.publisher(false);
            prepare(world.others.publisher(false), choose(History.values()));
            pauseOrKill(actor, () -> perform(operation, actor, publisher), () -> {
                world.flow(choose(1, LAPS));
                world.check();
            });
            if (!actor.isDead()) {
                world.publishWith(publisher);
            }
            world.flow(CELLS);
        });
    }

    @ParameterizedTest
    @EnumSource
    void exclusivePublisherIsReplacedOnlyWhenDead(Operation operation) {
        explore(() -> {
            StepProcess actor = world.actor();
            TopicPublisher publisher = actor.publisher(true);
            prepare(publisher, choose(History.values()));
            Reader laggard = world.others.subscribe(lossy().fromEarliest());
            pauseOrKill(actor, () -> perform(operation, actor, publisher), () -> {
                world.inbox().readAll(laggard);
                world.catchUp();
                if (actor.isDead()) {
                    world.publishWith(world.others.publisher(maybe("exclusive successor")));
                } else {
                    assertThat(unless(Reason.IN_USE, () -> world.others.publisher(false)))
                            .isNull();
                }
                world.check();
            });
            world.flow(2 * CELLS);
        });
    }

    @ParameterizedTest
    @ValueSource(ints = {128, 512})
    void publisherStoppedBetweenTheLinesOfAWideCellTearsNothing(int cellSize) {
        explore(StepWorld.TINY.cellSize(cellSize), () -> {
            int body = cellSize - Cell.BODY_OFFSET;
            boolean exclusive = maybe("exclusive");
            StepProcess actor = world.actor();
            TopicPublisher publisher = actor.publisher(exclusive);
            prepare(publisher, History.FULL_RING);
            Reader laggard = world.others.subscribe(lossy().fromEarliest());
            int[] lengths = maybe("batch") ? new int[] {INLINE, INLINE} : new int[] {choose(body, body + 1)};
            pauseOrKill(actor, () -> world.ledger.offer(publisher, lengths), () -> {
                world.inbox().readAll(laggard);
                if (!exclusive || actor.isDead()) {
                    world.publishWith(world.others.publisher(false));
                    for (int i = 0; i < 2 * CELLS; i++) {
                        world.publish(body);
                    }
                }
            });
            world.inbox().readAll(laggard);
        });
    }

    @Test
    void twoPublishersStoppedAtOnceEachArriveOnce() {
        explore(() -> {
            StepProcess first = world.actor();
            StepProcess second = world.actor();
            Publisher one = first.publisher(false);
            Publisher two = second.publisher(false);
            prepare(world.others.publisher(false), History.FULL_RING);
            pause(
                    first,
                    () -> world.ledger.offer(one, INLINE),
                    () -> pauseOrKill(second, () -> world.ledger.offer(two, INLINE), () -> world.flow(CELLS + 1)));
            world.flow(2);
        });
    }

    @Test
    void publisherThatResumesAmongADeadRivalsPagesTakesNoneInUse() {
        explore(() -> {
            StepProcess first = world.actor();
            StepProcess second = world.actor();
            Publisher one = first.publisher(false);
            Publisher two = second.publisher(false);
            world.flow(CELLS + 2);
            pause(
                    first,
                    () -> world.ledger.offer(one, 2 * PAGE),
                    () -> kill(second, () -> world.ledger.offer(two, 3 * PAGE)));
            world.check();
            world.flow(CELLS);
        });
    }

    @Test
    void exclusivePublisherNeverOpensBesideAnother() {
        explore(() -> {
            List<TopicPublisher> exclusive = new ArrayList<>();
            List<TopicPublisher> shared = new ArrayList<>();
            StepProcess first = world.actor();
            StepProcess second = world.actor();
            boolean firstAlone = maybe("first exclusive");
            boolean secondAlone = !firstAlone || maybe("second exclusive");
            pauseOrKill(
                    first,
                    () -> attach(first, firstAlone, firstAlone ? exclusive : shared),
                    () -> pauseOrKill(
                            second, () -> attach(second, secondAlone, secondAlone ? exclusive : shared), () -> {}));
            for (StepProcess process : List.of(first, second)) {
                exclusive.removeIf(publisher -> process.isDead() && publisher.topic == process.topic);
                shared.removeIf(publisher -> process.isDead() && publisher.topic == process.topic);
            }
            assertThat(exclusive).hasSizeLessThanOrEqualTo(shared.isEmpty() ? 1 : 0);
            TopicPublisher third = unless(Reason.IN_USE, () -> world.others.publisher(true));
            assertThat(third != null).isEqualTo(exclusive.isEmpty() && shared.isEmpty());
        });
    }

    @Test
    void publisherStoppedWhileClosingLeavesItsRecordsAndItsSuccessorAlone() {
        explore(() -> {
            StepProcess actor = world.actor();
            TopicPublisher publisher = actor.publisher(maybe("exclusive"));
            prepare(publisher, History.FULL_RING);
            if (maybe("open claim")) {
                assertThat(publisher.tryClaim(SMALL)).isNotNull();
            }
            boolean exclusive = maybe("exclusive successor");
            List<TopicPublisher> successor = new ArrayList<>();
            pauseOrKill(actor, publisher::close, () -> {
                if (attach(world.others, exclusive, successor)) {
                    world.publishWith(successor.get(0));
                    world.flow(LAPS);
                }
            });
            world.publishWith(successor.isEmpty() ? world.others.publisher(exclusive) : successor.get(0));
            world.flow(CELLS);
            assertThat(unless(Reason.IN_USE, () -> world.others.publisher(!exclusive)))
                    .isNull();
        });
    }

    private static boolean attach(StepProcess process, boolean exclusive, List<TopicPublisher> opened) {
        TopicPublisher publisher = unless(Reason.IN_USE, () -> process.publisher(exclusive));
        return publisher != null && opened.add(publisher);
    }

    private void prepare(TopicPublisher publisher, History history) {
        world.publishWith(publisher);
        // Without a gate, whoever moves head must make positions final itself.
        if (maybe("lossless reader")) {
            world.follow(world.others.subscribe(lossless()));
        }
        for (int i = 0; i < history.entries; i++) {
            world.publish(history.length);
        }
        world.catchUp();
    }

    private void perform(Operation operation, StepProcess actor, Publisher publisher) {
        switch (operation) {
            case INLINE_MESSAGE -> world.ledger.offer(publisher, INLINE);
            case SMALL_RECORD -> world.ledger.offer(publisher, SMALL);
            case RUN_OF_PAGES -> world.ledger.offer(publisher, 4 * PAGE);
            case BATCH -> world.ledger.offer(publisher, INLINE, PAGE, 0);
            case CLAIM -> claim(actor, publisher, SMALL, 100, true);
            case CLAIM_CUT_TO_INLINE -> claim(actor, publisher, SMALL, INLINE, true);
            case ABORT -> claim(actor, publisher, 2 * PAGE, 2 * PAGE, false);
        }
    }

    private void claim(StepProcess actor, Publisher publisher, int claimed, int length, boolean commit) {
        StepLedger.Entry entry = world.ledger.newEntry(length);
        if (!commit) {
            entry.isAt(Publisher.BACK_PRESSURED);
        }
        try (Claim claim = publisher.tryClaim(claimed)) {
            if (claim != null) {
                // The claim's view goes straight to memory, so its store is made a step here.
                actor.step(true);
                claim.buffer().putBytes(0, StepLedger.payloadOf(entry.firstTag, claimed));
                claim.truncate(length);
                entry.isAt(commit ? claim.tryCommit(entry.firstTag) : Publisher.BACK_PRESSURED);
            }
        }
    }
}
