package dev.slipring.client.internal;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionLoop;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.subscribe.Sleeper;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.support.Waitable;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.agrona.ErrorHandler;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;
import org.jspecify.annotations.Nullable;

/** A {@link SubscriptionLoop}: one duty cycle that never waits, which an agent's runner calls or a thread sleeps on. */
public final class PollingLoop implements SubscriptionLoop {
    private static final int LIMIT = 256;
    private static final long ATTACH_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
    private static final long FIRST_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long MAX_PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Feed feed;
    private final MessageHandler handler;
    private final ErrorHandler onError;
    private final Sleeper sleeper = new Sleeper(new NextCycle());
    private final AtomicBoolean taken = new AtomicBoolean();
    private final CountDownLatch ended = new CountDownLatch(1);

    /** The thread that is in a duty cycle. The one that leaves it, or a closer that finds none, ends the loop. */
    private final AtomicReference<@Nullable Thread> working = new AtomicReference<>();

    private volatile boolean stopping;
    private @Nullable Subscription subscription;
    private boolean inHandler;
    private boolean pausing;
    private long resumeAtNanos;
    private long nextPauseNanos;
    private long failedAt = -1;

    private record Given(Subscription subscription) implements Feed {
        @Override
        public void close() {
            subscription.close();
        }

        @Override
        public String toString() {
            return subscription.toString();
        }
    }

    private PollingLoop(Feed feed, MessageHandler handler, ErrorHandler onError) {
        this.feed = feed;
        this.handler = message -> {
            inHandler = true;
            handler.onMessage(message);
            inHandler = false;
        };
        this.onError = onError;
    }

    public static PollingLoop of(Subscription subscription, MessageHandler handler, ErrorHandler onError) {
        SubscriptionSet.waitable(subscription);
        return new PollingLoop(
                new Given(subscription),
                Objects.requireNonNull(handler, "handler"),
                Objects.requireNonNull(onError, "onError"));
    }

    public static PollingLoop attaching(
            Slipring slipring,
            String topic,
            SubscriptionOptions options,
            MessageHandler handler,
            ErrorHandler onError) {
        Objects.requireNonNull(handler, "handler");
        Objects.requireNonNull(onError, "onError");
        return new PollingLoop(new AttachingFeed(slipring, topic, options), handler, onError);
    }

    @Override
    public SubscriptionLoop start() {
        return start(task -> {
            Thread thread = new Thread(task, "slipring-loop " + feed);
            thread.setDaemon(false);
            return thread;
        });
    }

    @Override
    public SubscriptionLoop start(ThreadFactory threads) {
        take();
        try {
            Objects.requireNonNull(threads.newThread(this::run), "the factory made no thread")
                    .start();
        } catch (RuntimeException | Error e) {
            taken.set(false);
            throw e;
        }
        return this;
    }

    @Override
    public Agent agent() {
        take();
        return new LoopAgent();
    }

    private void take() {
        if (stopping || !taken.compareAndSet(false, true)) {
            throw new IllegalStateException("this loop " + (stopping ? "is closed" : "has been started already"));
        }
    }

    private void run() {
        working.set(Thread.currentThread());
        try {
            while (!stopping) {
                Backoff.checkInterrupt();
                if (cycle() == 0 && !stopping) {
                    sleep();
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } catch (AgentTerminationException e) {
            // As for an agent, this is a way to stop.
        } finally {
            stopping = true;
            stopWorking();
        }
    }

    private void sleep() throws InterruptedException {
        try {
            sleeper.await(Long.MAX_VALUE);
        } catch (RuntimeException | Error e) {
            onFailure(e);
        }
    }

    /** Polls once, unless it is too soon. Only what ends the loop is thrown. */
    private int cycle() {
        if (pausing && System.nanoTime() - resumeAtNanos < 0) {
            return 0;
        }
        pausing = false;
        try {
            Subscription current = feed.subscription();
            subscription = current;
            if (current == null) {
                pause(ATTACH_PAUSE_NANOS);
                return 0;
            }
            int count = current.poll(handler, LIMIT);
            nextPauseNanos = 0;
            if (count == 0 && ((Waitable) current).hasEnded()) {
                stopping = true;
            }
            return count;
        } catch (AgentTerminationException e) {
            throw e;
        } catch (Throwable e) {
            onFailure(e);
            return 0;
        }
    }

    private void onFailure(Throwable failure) {
        Subscription current = subscription;
        boolean handlerFailed = inHandler;
        inHandler = false;
        if (stopping || feed.isClosed() || (current != null && ((Waitable) current).isClosed())) {
            stopping = true;
            // That is how a closed subscription refuses a poll.
            if (failure instanceof IllegalStateException && !handlerFailed) {
                return;
            }
        } else if (current instanceof Reader reader && !reader.isOpen() && !handlerFailed) {
            subscription = null;
            if (feed.replace()) {
                pause(0);
                return;
            }
            stopping = true;
        } else {
            pauseAfterFailure(current == null ? -1 : current.position());
        }
        onError.onError(failure);
    }

    /** A message that keeps failing must not use up a core, or fill the log. */
    private void pauseAfterFailure(long position) {
        if (position != failedAt) {
            failedAt = position;
            nextPauseNanos = 0;
        }
        pause(nextPauseNanos);
        nextPauseNanos = Math.min(MAX_PAUSE_NANOS, Math.max(FIRST_PAUSE_NANOS, 2 * nextPauseNanos));
    }

    private void pause(long nanos) {
        pausing = true;
        resumeAtNanos = System.nanoTime() + nanos;
    }

    private void stopWorking() {
        working.set(null);
        if (stopping) {
            end();
        }
    }

    private void end() {
        try {
            sleeper.close();
            feed.close();
        } finally {
            ended.countDown();
        }
    }

    @Override
    public boolean awaitEnd(Duration timeout) throws InterruptedException {
        return ended.await(Backoff.toNanos(timeout), TimeUnit.NANOSECONDS);
    }

    @Override
    public void close() {
        stopping = true;
        Thread worker = working.get();
        if (worker == null) {
            end();
            return;
        }
        sleeper.cutShort();
        // This stops a poll after the current message.
        feed.close();
        try {
            if (worker != Thread.currentThread()) {
                ended.await();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public String toString() {
        return "SubscriptionLoop[" + feed + (stopping ? ", closed" : "") + "]";
    }

    /** What the thread sleeps on: the end of a pause, or else the subscription. */
    private final class NextCycle implements Waitable {
        @Override
        public @Nullable Subscription source() {
            return !pausing && subscription instanceof Waitable waitable ? waitable.source() : null;
        }

        @Override
        public long nanosUntilWork() {
            if (pausing || !(subscription instanceof Waitable waitable)) {
                return resumeAtNanos - System.nanoTime();
            }
            return feed.isLeaving() || waitable.isClosed() ? 0 : waitable.nanosUntilWork();
        }

        @Override
        public boolean hasEnded() {
            return stopping;
        }

        @Override
        public boolean isClosed() {
            return false;
        }
    }

    private final class LoopAgent implements Agent {
        @Override
        public int doWork() {
            working.set(Thread.currentThread());
            try {
                if (stopping) {
                    throw new AgentTerminationException("the loop has ended");
                }
                return cycle();
            } catch (RuntimeException | Error e) {
                stopping = true;
                throw e;
            } finally {
                stopWorking();
            }
        }

        @Override
        public void onClose() {
            close();
        }

        @Override
        public String roleName() {
            return "slipring-loop " + feed;
        }
    }
}
