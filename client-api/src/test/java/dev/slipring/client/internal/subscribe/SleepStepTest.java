package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.group;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.wake.Doorbell;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Nothing here blocks, so the timers that back a sleeper up cannot hide a lost wake-up. */
class SleepStepTest extends StepScenarios {
    @Test
    void sleeperSeesTheMessageOrIsRung() {
        explore(() -> {
            world.publishWith(world.others.publisher(maybe("exclusive")));
            StepProcess actor = world.actor();
            Reader reader = actor.subscribe(maybe("worker") ? group("jobs") : lossless());
            reader.poll(world.inbox(), 1);
            boolean[] beforeSleep = {false};
            boolean[] sawWork = {false};
            try (Sleeper sleeper = new Sleeper(reader);
                    Bed bed = new Bed(reader)) {
                pauseOrKill(actor, () -> sawWork[0] = awaitWithoutBlocking(actor, sleeper), () -> {
                    // The interrupt is pending from the sleeper's first step until it has been to sleep.
                    beforeSleep[0] = Thread.interrupted();
                    world.publish(INLINE);
                    if (beforeSleep[0]) {
                        Thread.currentThread().interrupt();
                    }
                });
                if (beforeSleep[0] && !sawWork[0]) {
                    assertThat(bed.doorbell.accepted()).as("rings").isPositive();
                }
            }
        });
    }

    /** Runs the real wait with an interrupt pending, so that its sleep takes in any ring and ends at once. */
    private static boolean awaitWithoutBlocking(StepProcess actor, Sleeper sleeper) {
        actor.beforeNextStep(() -> Thread.currentThread().interrupt());
        try {
            return sleeper.await(Duration.ofHours(1).toNanos());
        } catch (InterruptedException slept) {
            return false;
        } finally {
            Thread.interrupted();
        }
    }

    @Test
    void stoppedPublisherHidesNoSleeperFromTheNext() {
        explore(() -> {
            StepProcess actor = world.actor();
            Publisher publisher = actor.publisher(false);
            try (Bed bed = new Bed(world.others.subscribe(lossless()))) {
                if (maybe("asleep already")) {
                    bed.readAndLieDown();
                }
                pauseOrKill(actor, () -> world.ledger.offer(publisher, INLINE), () -> {
                    if (maybe("another publishes")) {
                        world.publish(INLINE);
                        bed.assertRungIfThereIsWork();
                    }
                    bed.readAndLieDown();
                });
                if (!actor.isDead()) {
                    bed.assertRungIfThereIsWork();
                }
                // Unless it has been rung, the sleeper is still relying on the same announcement.
                if (bed.isRung()) {
                    bed.readAndLieDown();
                }
                world.publish(INLINE);
                bed.assertRungIfThereIsWork();
            }
        });
    }

    @Test
    void sleepingWorkerIsRungForADeadWorkersJobWhereverTheCleanerDies() {
        explore(() -> {
            StepProcess victim = world.actor();
            Reader doomed = victim.subscribe(group("jobs"));
            try (Bed bed = new Bed(world.others.subscribe(group("jobs")))) {
                world.publish(SMALL, SMALL);
                doomed.poll(world.inbox(), 1);
                bed.readAndLieDown();
                victim.kill();
                StepProcess cleaner = world.actor();
                pauseOrKill(cleaner, cleaner.topic.recovery::recoverAll, () -> {
                    world.others.topic.recovery.recoverAll();
                    assertThat(bed.isRung()).as("rung").isTrue();
                    assertThat(bed.reader.poll(world.inbox(), 2)).isOne();
                });
            }
        });
    }

    /** A reader that is asleep as far as publishers can tell. */
    private final class Bed implements AutoCloseable {
        final Reader reader;
        final Doorbell doorbell;
        private final Selector selector;
        private boolean asleep;
        private boolean rung;

        Bed(Reader reader) {
            this.reader = reader;
            try {
                this.doorbell = reader.doorbell();
                this.selector = Selector.open();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        void readAndLieDown() {
            isRung();
            world.inbox().readAll(reader);
            reader.announceSleep();
            assertThat(reader.hasWork()).isFalse();
            asleep = true;
            rung = false;
        }

        void assertRungIfThereIsWork() {
            if (asleep && reader.hasWork()) {
                assertThat(isRung()).as("rung").isTrue();
            }
        }

        boolean isRung() {
            try {
                int ready;
                do {
                    doorbell.register(selector);
                    ready = selector.selectNow();
                    for (SelectionKey key : selector.selectedKeys()) {
                        doorbell.answer(key);
                    }
                    selector.selectedKeys().clear();
                    rung |= ready > 0;
                } while (ready > 0);
                return rung;
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        @Override
        public void close() {
            try {
                selector.close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
