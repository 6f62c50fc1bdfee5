package dev.slipring.client.internal.steps;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.file.SideFiles;
import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.inspect.Checker;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.publish.TopicPublisher;
import dev.slipring.client.internal.subscribe.Joiner;
import dev.slipring.client.internal.subscribe.Reader;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import dev.slipring.ring.internal.Ring;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** One run of a scenario: a tiny topic, the processes on it, and the traffic that bystanders make. */
public final class StepWorld {
    public static final int CELLS = 8;
    public static final int PAGE = 4096;
    public static final int INLINE = 40;
    public static final int SMALL = 1500;

    /** Sixteen pages, of which a message may take four. */
    public static final TopicOptions TINY = TopicOptions.defaults()
            .cells(CELLS)
            .cellSize(64)
            .arenaBytes(16 * PAGE)
            .maxPublishers(4)
            .maxSubscriptions(4)
            .maxRetained(2);

    /** Enough entries of {@link #MIX} to go round the ring three times and the arena twice. */
    public static final int LAPS = 3 * CELLS;

    private static final int[][] MIX = {
        {SMALL}, {2 * PAGE}, {INLINE}, {3 * PAGE - 100}, {8, SMALL, 0}, {PAGE}, {2 * PAGE + 1}
    };

    public final StepLedger ledger = new StepLedger();

    /** A process that is never stopped. */
    public final StepProcess others;

    private final TopicHeader header;
    private final AtomicBuffer memory;
    private final SideFiles sideFiles;
    private final StepLocks locks = new StepLocks();
    private final List<StepProcess> processes = new ArrayList<>();
    private final List<StepThread> threads = new ArrayList<>();
    private final List<Runnable> followers = new ArrayList<>();
    private final List<Runnable> finalChecks = new ArrayList<>();
    private TopicPublisher publisher;
    private int mixed;

    /** Makes an empty topic in memory from {@link #memoryFor}. */
    public StepWorld(TopicOptions options, AtomicBuffer memory, Path directory) {
        memory.setMemory(0, memory.capacity(), (byte) 0);
        this.header = new TopicHeader(1, new TopicLayout(options, PAGE));
        this.memory = memory;
        this.sideFiles = new SideFiles(directory, "steps", Access.PRIVATE);
        this.others = start(false);
    }

    public static AtomicBuffer memoryFor(TopicOptions options) {
        return new UnsafeBuffer(ByteBuffer.allocateDirect(new TopicLayout(options, PAGE).fileBytes()));
    }

    /** Returns a thread of a process that has yet to take the first step of an action. */
    public StepThread thread(StepProcess process, Runnable action) {
        StepThread thread = new StepThread(process, action);
        threads.add(thread);
        return thread;
    }

    public void finishThreads() {
        threads.forEach(StepThread::finish);
    }

    /** Ends the threads that a failed run has left stopped. */
    public void killThreads() {
        threads.stream().filter(thread -> !thread.isDone()).forEach(StepThread::kill);
    }

    /** Starts a process that can be stopped. */
    public StepProcess actor() {
        return start(true);
    }

    private StepProcess start(boolean stepped) {
        StepProcess started = new StepProcess(
                locks,
                process -> new SharedTopic(
                        "steps",
                        header,
                        stepped ? StepBuffer.over(memory, process) : memory,
                        process,
                        sideFiles,
                        SocketSignals.UNATTENDED,
                        0));
        processes.add(started);
        return started;
    }

    public StepInbox inbox() {
        return new StepInbox(ledger);
    }

    /** Adds a reader that polls only when a publisher is held back, and must have everything in the end. */
    public void follow(Reader reader) {
        long start = reader.position();
        StepInbox inbox = inbox();
        whenHeldBack(() -> inbox.readAll(reader));
        finalChecks.add(() -> inbox.assertHasAllInOrderFrom(start));
    }

    /** Adds something to do whenever the bystanders' publisher is held back, and at the end. */
    public void whenHeldBack(Runnable action) {
        followers.add(action);
    }

    public void catchUp() {
        followers.forEach(Runnable::run);
    }

    /** Makes the bystanders publish through this from now on. By default they open a shared publisher. */
    public void publishWith(TopicPublisher opened) {
        publisher = opened;
    }

    /** Publishes an entry as a bystander. Returns false if there is no room even after recovery. */
    public boolean tryPublish(int... lengths) {
        if (publisher == null) {
            publisher = others.publisher(false);
        }
        if (ledger.offer(publisher, lengths)) {
            return true;
        }
        others.topic.recovery.recoverAll();
        catchUp();
        return ledger.offer(publisher, lengths);
    }

    public void publish(int... lengths) {
        if (!tryPublish(lengths)) {
            throw new AssertionError("publishers are held back");
        }
    }

    /** Publishes entries of mixed sizes, and fails if anybody holds them back. */
    public void flow(int entries) {
        for (int i = 0; i < entries; i++) {
            publish(MIX[mixed++ % MIX.length]);
        }
    }

    /** As {@link #flow}, but only as far as there is room. */
    public void push(int entries) {
        int refusals = 0;
        for (int i = 0; i < entries && refusals < 2; i++) {
            refusals += tryPublish(MIX[mixed++ % MIX.length]) ? 0 : 1;
        }
    }

    /** Returns what is opened, or null if that is refused for the given reason. */
    public static <T> T unless(Reason reason, Supplier<T> opener) {
        try {
            return opener.get();
        } catch (SlipringException e) {
            if (e.reason() != reason) {
                throw e;
            }
            return null;
        }
    }

    /** Deletes a name. Returns false if there is none. */
    public static boolean delete(StepProcess process, String name) {
        return unless(Reason.NOT_FOUND, () -> {
                    new Joiner(process.topic).delete(name);
                    return name;
                })
                != null;
    }

    /** Checks that a spinning reader would not wait at any position that has a known entry behind it. */
    public void assertNoReaderIsLeftWaiting() {
        Ring ring = others.topic.ring;
        for (long position = ring.head(); position <= ledger.lastPosition(); position++) {
            assertThat(ring.isEmptyAt(position))
                    .as("a reader waits at %d", position)
                    .isFalse();
        }
    }

    /** Runs recovery, and checks the file's invariants and that nothing has leaked. */
    public void check() {
        assertNoReaderIsLeftWaiting();
        assertThat(Checker.check(others.topic).problems()).isEmpty();
    }

    /** Checks the deliveries, and that the topic is sound and all its records whole once everybody has left. */
    public void finish() {
        finishThreads();
        catchUp();
        finalChecks.forEach(Runnable::run);
        processes.forEach(StepProcess::closeAll);
        Reader late = others.subscribe(SubscriptionOptions.lossy().fromEarliest());
        long start = late.position();
        StepInbox inbox = inbox();
        inbox.readAll(late);
        inbox.assertHasAllInOrderFrom(start);
        late.close();
        check();
    }
}
