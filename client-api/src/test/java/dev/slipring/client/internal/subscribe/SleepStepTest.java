package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.group;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.SMALL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.wake.SocketFile;
import dev.slipring.client.internal.wake.Waiter;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Nothing here blocks, so the timers that back a sleeper up cannot hide a lost wake-up. */
class SleepStepTest extends StepScenarios {
    @Test
    void sleeperSeesTheMessageOrIsWoken() {
        explore(() -> {
            world.publishWith(world.others.publisher(maybe("exclusive")));
            StepProcess actor = world.actor();
            Reader reader = actor.subscribe(maybe("worker") ? group("jobs") : lossless());
            reader.poll(world.inbox(), 1);
            Waiter waiter = new Waiter();
            boolean[] beforeSleep = {false};
            boolean[] sawWork = {false};
            try (Sleeper sleeper = new Sleeper(waiter, reader)) {
                pauseOrKill(actor, () -> sawWork[0] = awaitWithoutBlocking(actor, sleeper), () -> {
                    // The interrupt is pending from the sleeper's first step until it has been to sleep.
                    beforeSleep[0] = Thread.interrupted();
                    world.publish(INLINE);
                    if (beforeSleep[0]) {
                        Thread.currentThread().interrupt();
                    }
                });
                if (beforeSleep[0] && !sawWork[0]) {
                    assertThat(waiter.block(0)).as("woken").isTrue();
                }
            }
        });
    }

    /** Runs the real wait with an interrupt pending, so that its sleep ends at once. */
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
                    bed.readAndSleep();
                }
                pauseOrKill(actor, () -> world.ledger.offer(publisher, INLINE), () -> {
                    if (maybe("another publishes")) {
                        world.publish(INLINE);
                        bed.assertWokenIfThereIsWork();
                    }
                    bed.readAndSleep();
                });
                if (!actor.isDead()) {
                    bed.assertWokenIfThereIsWork();
                }
                // Unless it has been woken, the sleeper is still relying on the same announcement.
                if (bed.isWoken()) {
                    bed.readAndSleep();
                }
                world.publish(INLINE);
                bed.assertWokenIfThereIsWork();
            }
        });
    }

    @Test
    void sleepingWorkerIsWokenForADeadWorkersJobWhereverTheCleanerDies() {
        explore(() -> {
            StepProcess victim = world.actor();
            Reader doomed = victim.subscribe(group("jobs"));
            try (Bed bed = new Bed(world.others.subscribe(group("jobs")))) {
                world.publish(SMALL, SMALL);
                doomed.poll(world.inbox(), 1);
                bed.readAndSleep();
                victim.kill();
                StepProcess cleaner = world.actor();
                pauseOrKill(cleaner, cleaner.topic.recovery::recoverAll, () -> {
                    world.others.topic.recovery.recoverAll();
                    assertThat(bed.isWoken()).as("woken").isTrue();
                    assertThat(bed.reader.poll(world.inbox(), 2)).isOne();
                });
            }
        });
    }

    @Test
    void publisherNeverTakesOneListenerForAnotherWhenASubscriberMovesBetweenThem() {
        explore(() -> {
            StepProcess actor = world.actor();
            Publisher publisher = actor.publisher(false);
            Reader mover = world.others.subscribe(lossless());
            try (Bed shared = new Bed(world.others.subscribe(lossless()));
                    Bed own = new Bed(mover)) {
                assertThat(new SocketFile(shared.waiter, mover.topic, mover.id, 0).ensure(0))
                        .isTrue();
                mover.announceSleep();
                pause(actor, () -> world.ledger.offer(publisher, INLINE), () -> {
                    shared.readAndSleep();
                    own.readAndSleep();
                });
                shared.readAndSleep();
                own.readAndSleep();
                world.publish(INLINE);
                assertThat(shared.isWoken()).as("the one that stayed").isTrue();
                assertThat(own.isWoken()).as("the one that moved").isTrue();
            }
        });
    }

    /** A reader that is asleep as far as publishers can tell. */
    private final class Bed implements AutoCloseable {
        final Reader reader;
        private final Waiter waiter = new Waiter();
        private final SocketFile socket;
        private boolean asleep;
        private boolean woken;

        Bed(Reader reader) {
            this.reader = reader;
            this.socket = new SocketFile(waiter, reader.topic, reader.id, 0);
        }

        void readAndSleep() {
            isWoken();
            world.inbox().readAll(reader);
            assertThat(socket.ensure(0)).isTrue();
            reader.announceSleep();
            assertThat(reader.hasWork()).isFalse();
            asleep = true;
            woken = false;
        }

        void assertWokenIfThereIsWork() {
            if (asleep && reader.hasWork()) {
                assertThat(isWoken()).as("woken").isTrue();
            }
        }

        boolean isWoken() {
            while (waiter.block(0)) {
                woken = true;
                waiter.prepare();
            }
            return woken;
        }

        @Override
        public void close() {
            waiter.close();
        }
    }
}
