package dev.slipring.client.internal.publish;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.internal.inspect.Drain;
import dev.slipring.client.internal.steps.StepInbox;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.steps.StepThread;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.ring.internal.ClaimWord;
import dev.slipring.ring.internal.Ring;
import dev.slipring.ring.internal.Stamp;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A publisher has taken position 0 and stalls, and those who go round it stall too. All must agree on the outcome. */
class DisputeStepTest extends StepScenarios {
    /** The first publisher's. */
    private static final int LANE = 1;

    private final List<Integer> verdicts = new ArrayList<>();
    private Ring ring;

    @Test
    void publisherAndDisputerAgreeWhereverBothStop() {
        exploreStall(() -> {
            StepThread publisher = stalledPublisher();
            StepThread disputer = disputer();
            advance(disputer);
            advance(publisher);
            switch (choose("peek", "read", "laps", "death")) {
                case "peek" -> verdicts.add(ring.peek(0));
                case "read" -> world.catchUp();
                case "laps" -> publishInline(2 * CELLS);
                default -> {
                    publisher.kill();
                    world.others.topic.recovery.recoverAll();
                }
            }
            disputer.finish();
            publisher.finish();
        });
    }

    @Test
    void twoDisputersAgreeThoughTheStampComesBetweenTheirLooks() {
        exploreStall(() -> {
            StepThread publisher = stalledPublisher();
            StepThread first = disputer();
            first.runUntil(() -> state() == ClaimWord.ASKED);
            advance(first);
            publisher.runUntil(this::isStamped);
            StepThread second = disputer();
            advance(second);
            first.finish();
            advance(publisher);
            second.finish();
        });
    }

    @Test
    void entryThatWasDeliveredSurvivesADisputerThatComesLapsLate() {
        exploreStall(() -> {
            StepThread publisher = stalledPublisher();
            StepThread disputer = disputer();
            advance(disputer);
            publisher.runUntil(this::isStamped);
            world.catchUp();
            publishInline(choose(0, CELLS + 1));
            advance(disputer);
            world.check();
            publisher.finish();
        });
    }

    @Test
    void positionBelowWriteIsFinalWhateverADisputerIsAboutToDo() {
        exploreStall(() -> {
            StepThread publisher = stalledPublisher();
            StepProcess observer = world.actor();
            long[] undisputed = {0};
            StepThread scan = world.thread(observer, () -> undisputed[0] = observer.topic.ring.undisputedUntil(0));
            StepThread disputer = disputer();
            advance(scan);
            disputer.runUntil(() -> state() == ClaimWord.ASKED);
            disputer.run(choose(0, 1, 2, 3));
            publisher.runUntil(this::isStamped);
            scan.finish();
            if (undisputed[0] > 0) {
                verdicts.add(Ring.ENTRY);
            }
            disputer.finish();
        });
    }

    @Test
    void settlingDecidesAClaimThatAStoppedDisputerLeftOpen() {
        exploreStall(() -> {
            StepThread publisher = stalledPublisher();
            advance(disputer());
            advance(publisher);
            ring.settleAll();
            assertThat(ring.peek(0)).isIn(Ring.ENTRY, Ring.HOLE);
            verdicts.add(ring.peek(0));
        });
    }

    @Test
    void cleanerAndDisputerAgreeOnADeadPublishersEntry() {
        exploreStall(() -> {
            StepThread publisher = stalledPublisher();
            StepThread disputer = disputer();
            disputer.runUntil(() -> state() == ClaimWord.ASKED);
            disputer.run(choose(0, 2, 3));
            if (maybe("stamped")) {
                publisher.runUntil(this::isStamped);
            }
            publisher.kill();
            StepProcess process = world.actor();
            StepThread cleaner = world.thread(process, () -> process.topic.recovery.recover(LANE));
            advance(cleaner);
            disputer.finish();
            if (maybe("the only cleaner")) {
                cleaner.finish();
            }
            world.others.topic.recovery.recoverAll();
            verdicts.add(ring.settle(0));
            publishInline(2 * CELLS);
            cleaner.finish();
        });
    }

    @Test
    void streamReaderSkipsARevokedStampAmongEntries() {
        exploreStall(() -> {
            StepProcess process = world.actor();
            Reader reader = process.subscribe(lossless());
            publishInline(2);
            StepThread publisher = offering(world.actor());
            publisher.runUntil(() -> ring.tail() == 3);
            publishInline(2);
            ring.settleAll();
            publisher.runUntil(() -> Stamp.matches(ring.stamp(2), ring.readyStamp(2)));
            StepInbox inbox = world.inbox();
            StepThread reading = world.thread(process, () -> inbox.readAll(reader));
            advance(reading);
            advance(publisher);
            reading.finish();
            publisher.finish();
            inbox.readAll(reader);
            inbox.assertHasAllInOrderFrom(0);
        });
    }

    @Test
    void staleLoserOfAPositionHarmsNeitherItsWinnerNorLaterLaps() {
        exploreStall(() -> {
            StepThread loser = offering(world.actor());
            advance(loser);
            publishInline(choose(1, CELLS + 1));
            loser.run(choose(1, 2));
            ring.settleAll();
            world.check();
            publishInline(2 * CELLS);
        });
    }

    @Test
    void staleLoserOfAHoleKeepsNoDrainWaiting() {
        explore(() -> {
            ring = world.others.topic.ring;
            world.others.subscribe(durable("absent")).close();
            StepThread loser = offering(world.actor());
            StepThread winner = offering(world.actor());
            advance(loser);
            if (ring.tail() == 0) {
                winner.runUntil(() -> ring.tail() == 1);
                winner.kill();
                world.others.topic.recovery.recoverAll();
                assertThat(Drain.isDone(world.others.topic)).isTrue();
                advance(loser);
                assertThat(Drain.isDone(world.others.topic)).isEqualTo(ring.peek(1) != Ring.ENTRY);
            }
            winner.kill();
        });
    }

    @Test
    void publisherThatLooksForRoomAvoidsACellThatIsRevokedMeanwhile() {
        explore(() -> {
            ring = world.others.topic.ring;
            StepThread stalled = stalledPublisher();
            publishInline(CELLS - 1);
            StepThread seeker = offering(world.actor());
            advance(seeker);
            ring.advanceHead(2);
            seeker.finish();
            stalled.finish();
        });
    }

    @Test
    void readerPassesTheLastPositionOnceItsPublisherIsDeadOrAnotherIsHeldBack() {
        explore(() -> {
            ring = world.others.topic.ring;
            Reader reader = world.others.subscribe(lossless());
            for (int i = 0; i < 3; i++) {
                world.publish(4 * PAGE);
            }
            world.publish(PAGE);
            StepThread stalled = offering(world.actor());
            stalled.runUntil(() -> ring.tail() == 5);
            advance(stalled);
            if (maybe("death")) {
                stalled.kill();
                world.others.topic.recovery.recoverAll();
            } else {
                assertThat(world.ledger.offer(world.others.publisher(false), 4 * PAGE))
                        .isFalse();
            }
            world.inbox().readAll(reader);
            assertThat(reader.position()).isEqualTo(5);
        });
    }

    @Test
    void publisherGoesOnAfterAnErrorAtAnyStep() {
        exploreStall(() -> {
            StepProcess process = world.actor();
            TopicPublisher publisher = process.publisher(maybe("exclusive"));
            world.publishWith(publisher);
            StepThread thread = world.thread(process, () -> {
                try {
                    world.ledger.offer(publisher, INLINE);
                } catch (StackOverflowError expected) {
                    // Nobody knows whether it was published, but all readers must agree.
                }
            });
            advance(thread);
            if (ring.tail() == 1) {
                verdicts.add(ring.settle(0));
                advance(thread);
            }
            thread.finishWithError();
        });
    }

    /** Runs a scenario beside a lossless reader, with which every verdict on position 0 must agree in the end. */
    private void exploreStall(Runnable scenario) {
        explore(() -> {
            ring = world.others.topic.ring;
            verdicts.clear();
            world.follow(world.others.subscribe(lossless()));
            scenario.run();
            world.finishThreads();
            publishInline(1);
            world.catchUp();
            int outcome = world.ledger.tagsBetween(0, 1).isEmpty() ? Ring.HOLE : Ring.ENTRY;
            assertThat(verdicts).isSubsetOf(outcome, Ring.EMPTY, Ring.FILLING, Ring.OVERRUN);
        });
    }

    private StepThread offering(StepProcess process) {
        Publisher publisher = process.publisher(false);
        return world.thread(process, () -> world.ledger.offer(publisher, INLINE));
    }

    private StepThread stalledPublisher() {
        StepThread thread = offering(world.actor());
        thread.runUntil(() -> ring.tail() == 1);
        assertThat(state()).isEqualTo(ClaimWord.CLAIMED);
        return thread;
    }

    private StepThread disputer() {
        StepProcess process = world.actor();
        return world.thread(process, () -> {
            int verdict = process.topic.ring.settle(0);
            assertThat(verdict).isIn(Ring.ENTRY, Ring.HOLE, Ring.OVERRUN);
            verdicts.add(verdict);
        });
    }

    private void publishInline(int count) {
        for (int i = 0; i < count; i++) {
            world.publish(INLINE);
        }
    }

    private int state() {
        return ClaimWord.state(ring.lanes().claim(LANE));
    }

    private boolean isStamped() {
        return Stamp.matches(ring.stamp(0), ring.readyStamp(0));
    }
}
