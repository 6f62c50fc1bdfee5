package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.group;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.SubscriptionOptions.lossy;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.LAPS;
import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static dev.slipring.client.internal.steps.StepWorld.unless;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.steps.StepInbox;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.steps.StepThread;
import dev.slipring.client.internal.steps.StepWorld;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

class ReaderStepTest extends StepScenarios {
    @Test
    void joinerGetsEverythingFromWhereItStarts() {
        explore(() -> {
            world.flow(CELLS + 3);
            SubscriptionOptions options = startOf(
                    switch (choose("lossless", "durable", "group")) {
                        case "lossless" -> lossless();
                        case "durable" -> durable("name");
                        default -> group("name");
                    });
            StepProcess actor = world.actor();
            AtomicReference<Reader> joined = new AtomicReference<>();
            pauseOrKill(
                    actor,
                    () -> joined.set(unless(Reason.POSITION_NOT_KEPT, () -> actor.subscribe(options))),
                    () -> world.push(choose(1, LAPS)));
            if (actor.isDead()) {
                StepWorld.delete(world.others, "name");
            } else if (joined.get() != null) {
                world.follow(joined.get());
            }
            world.flow(CELLS + 1);
        });
    }

    @Test
    void nextPollOrWaitStoresTheCursorAfterAnErrorAtAnyStep() {
        explore(() -> {
            StepProcess process = world.actor();
            SubscriptionOptions options = maybe("durable") ? durable("name") : lossless();
            boolean manual = maybe("acknowledges by hand");
            Reader reader = process.subscribe(manual ? options.manualAcknowledge() : options);
            MessageHandler handler = manual ? message -> reader.acknowledge(1) : message -> {};
            world.publish(INLINE);
            failAtAnyStep(process, () -> reader.poll(handler, 1));

            if (!maybe("in a wait set") || isReadyInAWaitSet(reader)) {
                reader.poll(handler, 1);
            }

            assertThat(world.others.topic.ring.gates().lowest()).isOne();
            reader.close();
        });
    }

    @Test
    void progressInTheNextBatchIsStoredAfterAnErrorAtAnyStep() {
        explore(() -> {
            StepProcess process = world.actor();
            Reader reader = process.subscribe(durable("name"));
            world.publish(8, 8, 8);
            world.publish(8, 8, 8);
            reader.poll(message -> {}, 2);
            failAtAnyStep(process, () -> reader.poll(message -> {}, 1));
            if (reader.position() == 0) {
                reader.poll(message -> {}, 1);
            }
            reader.poll(message -> {}, 1);
            reader.close();

            List<Integer> indexes = new ArrayList<>();
            Reader resumed = process.subscribe(durable("name"));
            resumed.poll(message -> indexes.add(message.batchIndex()), CELLS);
            resumed.close();

            assertThat(indexes).containsExactly(1, 2);
        });
    }

    private void failAtAnyStep(StepProcess process, Runnable poll) {
        StepThread thread = world.thread(process, () -> {
            try {
                poll.run();
            } catch (StackOverflowError expected) {
                // The message may be delivered again.
            }
        });
        advance(thread);
        thread.finishWithError();
    }

    private static boolean isReadyInAWaitSet(Reader reader) {
        try (Sleeper sleeper = new Sleeper(reader)) {
            return sleeper.await(0);
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    private SubscriptionOptions startOf(SubscriptionOptions options) {
        return switch (choose("earliest", "latest", "position")) {
            case "earliest" -> options.fromEarliest();
            case "latest" -> options.fromLatest();
            default -> options.from(world.others.topic.ring.earliest());
        };
    }

    @Test
    void headNeverPassesAReaderThatJoinsWhileItMoves() {
        explore(() -> {
            StepProcess mover = world.actor();
            StepProcess joiner = world.actor();
            Publisher publisher = mover.publisher(false);
            world.flow(CELLS + 3);
            while (world.others.topic.ring.tail() < world.others.topic.ring.head() + CELLS) {
                world.publish(INLINE);
            }
            Runnable move = () -> world.ledger.offer(publisher, INLINE);
            AtomicReference<Reader> joined = new AtomicReference<>();
            Runnable join = () -> joined.set(joiner.subscribe(lossless().fromEarliest()));
            if (maybe("joiner stops first")) {
                pause(joiner, join, () -> kill(mover, move));
            } else {
                pause(mover, move, join);
            }
            world.follow(joined.get());
            world.flow(2);
        });
    }

    @Test
    void readerOfTheLastMessagesMissesNoneAfterThem() {
        explore(() -> {
            world.flow(CELLS + 3);
            StepProcess actor = world.actor();
            boolean losesNothing = maybe("lossless");
            AtomicReference<Reader> joined = new AtomicReference<>();
            pause(
                    actor,
                    () -> joined.set(actor.subscribe((losesNothing ? lossless() : lossy()).fromLast(2))),
                    () -> world.push(choose(1, LAPS)));
            StepInbox inbox = world.inbox();
            inbox.readAll(joined.get());
            if (losesNothing) {
                assertThat(inbox.tags).hasSizeGreaterThanOrEqualTo(2);
                assertThat(world.ledger.tagsFrom(0)).endsWith(inbox.tags.toArray(Integer[]::new));
            }
        });
    }

    @Test
    void losslessReaderIsWaitedForUntilItDies() {
        explore(() -> {
            world.publishWith(world.others.publisher(maybe("exclusive")));
            StepProcess actor = world.actor();
            Reader reader = actor.subscribe(lossless());
            StepInbox inbox = world.inbox();
            world.flow(6);
            pauseOrKill(actor, () -> reader.poll(inbox, 100), () -> world.push(LAPS));
            if (!actor.isDead()) {
                inbox.readAll(reader);
                inbox.assertHasAllInOrderFrom(0);
                pauseOrKill(actor, reader::close, () -> world.push(2));
            }
            world.flow(CELLS + 1);
        });
    }

    @Test
    void durableSuccessorRepeatsAtMostTheMessageInHand() {
        explore(() -> {
            StepProcess first = world.actor();
            Reader reader = first.subscribe(durable("name"));
            publishBatches();
            StepInbox before = world.inbox();
            int limit = choose(2, 6, 100);
            pauseOrKill(
                    first,
                    () -> {
                        reader.poll(before, limit);
                        reader.close();
                    },
                    () -> world.push(LAPS));
            StepProcess second = world.actor();
            StepInbox after = world.inbox();
            after.readAll(second.subscribe(durable("name")));
            assertCarriesOn(before.tags, after.tags, first.isDead() ? 1 : 0);
        });
    }

    @Test
    void durableCursorSurvivesTwoDeathsInMidBatch() {
        explore(() -> {
            world.others.subscribe(durable("name")).close();
            publishBatches();
            List<Integer> done = new ArrayList<>();
            for (int death = 0; death < 2; death++) {
                StepProcess holder = world.actor();
                StepInbox inbox = world.inbox();
                kill(holder, () -> holder.subscribe(durable("name")).poll(inbox, 4));
                inbox.tags.stream().filter(tag -> !done.contains(tag)).forEach(done::add);
            }
            StepInbox last = world.inbox();
            last.readAll(world.others.subscribe(durable("name")));
            assertCarriesOn(done, last.tags, 1);
        });
    }

    @Test
    void durableSuccessorRepeatsOnlyWhatWasNotAcknowledged() {
        explore(() -> {
            StepProcess actor = world.actor();
            Reader reader = actor.subscribe(durable("name").manualAcknowledge());
            publishBatches();
            StepInbox before = world.inbox();
            int[] asked = {0};
            int[] acknowledged = {0};
            kill(actor, () -> {
                while (reader.poll(before, 2) > 0) {
                    asked[0] = before.tags.size();
                    reader.acknowledge();
                    acknowledged[0] = asked[0];
                    reader.poll(before, 1);
                }
            });
            world.push(LAPS);
            StepInbox after = world.inbox();
            after.readAll(world.others.subscribe(durable("name")));
            assertCarriesOn(before.tags.subList(0, asked[0]), after.tags, asked[0] - acknowledged[0]);
        });
    }

    private void publishBatches() {
        world.publish(8, 8, 8);
        world.publish(SMALL, INLINE, PAGE, 0);
        world.publish(INLINE);
        world.publish(SMALL);
    }

    private void assertCarriesOn(List<Integer> before, List<Integer> after, int mostRepeats) {
        List<Integer> all = world.ledger.tagsFrom(0);
        int resumedAt = all.size() - after.size();
        assertThat(resumedAt).as("where the successor began").isBetween(before.size() - mostRepeats, before.size());
        assertThat(before).isEqualTo(all.subList(0, before.size()));
        assertThat(after).isEqualTo(all.subList(resumedAt, all.size()));
    }

    @Test
    void lossyReaderSlowsNobodyAndIsToldAllThatItMissed() {
        explore(() -> {
            world.publishWith(world.others.publisher(maybe("exclusive")));
            StepProcess actor = world.actor();
            StepInbox inbox = world.inbox();
            SubscriptionOptions options =
                    lossy().onGap((from, to) -> inbox.tags.addAll(world.ledger.tagsBetween(from, to)));
            Reader reader = actor.subscribe(maybe("resume at newest") ? options.resumeAtNewest() : options);
            world.flow(choose(5, CELLS + 5));
            pauseOrKill(actor, () -> reader.poll(inbox, 7), () -> world.flow(choose(4, LAPS)));
            if (!actor.isDead()) {
                inbox.readAll(reader);
                inbox.assertHasAllInOrderFrom(0);
            }
        });
    }

    @Test
    void lossyReaderSeesNothingOfAHalfDoneOverwrite() {
        explore(() -> {
            StepProcess writer = world.actor();
            StepProcess actor = world.actor();
            TopicPublisher publisher = writer.publisher(maybe("exclusive"));
            Reader reader = actor.subscribe(lossy());
            int length = choose(INLINE, 2 * PAGE);
            world.publishWith(publisher);
            for (int i = 0; i < CELLS; i++) {
                world.publish(length);
            }
            pause(
                    actor,
                    () -> reader.poll(world.inbox(), 1),
                    () -> kill(writer, () -> world.ledger.offer(publisher, length)));
        });
    }
}
