package dev.slipring.client.internal.publish;

import dev.slipring.client.Publisher;
import dev.slipring.client.internal.file.TopicLayout;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.LaneTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.Sleepers;
import dev.slipring.client.internal.wake.Waker;
import dev.slipring.memory.internal.Memory;
import dev.slipring.ring.internal.RingWriter;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A publisher's place in its topic: its lanes, and what comes before and after each publish. Thread-safe.
 *
 * <p>A thread that has the client to itself uses the client's own lane. On a shared publisher, one that finds another
 * inside goes on as a guest in a spare lane, so a thread that is descheduled in mid-call stalls nobody, and there are
 * only as many lanes as threads have been inside at once.
 */
final class PublisherClient extends Client {
    final Turn turn;

    private final Memory memory;
    private final long fileAddress;
    private final boolean exclusive;
    private final Lane own;
    private final AtomicReference<@Nullable Lane> spares = new AtomicReference<>();
    private final Waker waker;

    /** What the program holds. */
    private final WeakReference<TopicPublisher> handle;

    PublisherClient(SharedTopic topic, ClientTable.Seat seat, boolean exclusive, TopicPublisher handle) {
        super(topic, seat);
        this.memory = topic.memory;
        this.fileAddress = memory.at(0);
        this.exclusive = exclusive;
        this.turn = new Turn(topic);
        this.own = new Lane(topic, id, exclusive);
        this.handle = new WeakReference<>(handle);
        this.waker = new Waker(topic);
    }

    /** Publishes an entry whose range and length have been checked. {@code since} is for the {@link Turn}. */
    long offer(long header, byte @Nullable [] array, long from, int length, int since) {
        if (!tryEnter()) {
            return offerAsGuest(header, array, from, length, since);
        }
        try {
            return announce(mayGo(since) ? own.offer(header, array, from, length) : RingWriter.FULL);
        } finally {
            exit();
        }
    }

    private long offerAsGuest(long header, byte @Nullable [] array, long from, int length, int since) {
        Lane lane = takeSpare();
        if (lane == null) {
            return Publisher.BACK_PRESSURED;
        }
        try {
            return announce(mayGo(since) ? lane.offer(header, array, from, length) : RingWriter.FULL);
        } finally {
            release(lane);
        }
    }

    /** Throws if the topic has gone, and returns false if it is another publisher's turn. */
    boolean mayGo(int since) {
        // Both share a line with the word that says whether anybody sleeps, and are nearly always 0.
        Memory words = memory;
        long file = fileAddress;
        return (words.getLongVolatile(file + TopicLayout.RETIRED) | words.getLong(file + TopicLayout.TURN)) == 0
                || mayGoOutOfTheOrdinary(since);
    }

    private boolean mayGoOutOfTheOrdinary(int since) {
        if (topic.isRetired()) {
            throw gone(topic, "was deleted or replaced");
        }
        return !turn.isAnothers(since);
    }

    /** Tells others of an offer's outcome, and returns it as the caller's result. After a commit it never throws. */
    long announce(long position) {
        if (position == RingWriter.FULL) {
            return heldBack();
        }
        // [sleep] comes after the commit; pairs with Sleepers.announce.
        if (Sleepers.anyIn(memory.getLongVolatile(fileAddress + TopicLayout.SLEEPERS))) {
            waker.wakeSleepers();
        }
        return position;
    }

    private long heldBack() {
        // A reader, even a sleeping one, may have nothing but holes between it and the room that we need.
        topic.ring.exposeStalls();
        waker.wakeSleepers();
        topic.noteHeldBack();
        return Publisher.BACK_PRESSURED;
    }

    /** Takes a lane until {@link #release}, which any thread may call. Returns null if none is to be had. */
    @Nullable
    Lane take() {
        return tryEnter() ? own : takeSpare();
    }

    void release(Lane lane) {
        if (lane == own) {
            exitFromAnyThread();
        } else {
            lane.taken.setRelease(false);
            exitAsGuest();
        }
    }

    private @Nullable Lane takeSpare() {
        OpenClaim claim = own.claim();
        if (exclusive || (claim != null && claim.isInHandsOf(Thread.currentThread()))) {
            throw inUse();
        }
        enterAsGuest();
        Lane lane = null;
        try {
            lane = findSpare();
            return lane;
        } finally {
            if (lane == null) {
                exitAsGuest();
            }
        }
    }

    private @Nullable Lane findSpare() {
        for (Lane lane = spares.get(); lane != null; lane = lane.next) {
            if (!lane.taken.get() && lane.taken.compareAndSet(false, true)) {
                return lane;
            }
        }
        int number = topic.lanes.takeSpare(id);
        if (number == LaneTable.NONE) {
            return null;
        }
        Lane added = new Lane(topic, number, false);
        added.taken.set(true);
        do {
            added.next = spares.get();
        } while (!spares.compareAndSet(added.next, added));
        return added;
    }

    @Override
    public boolean isDropped() {
        return !exclusive && handle.refersTo(null);
    }

    @Override
    protected void closingOnThisThread() {
        abortOwnClaim(own);
        for (Lane lane = spares.get(); lane != null; lane = lane.next) {
            abortOwnClaim(lane);
        }
    }

    private static void abortOwnClaim(Lane lane) {
        OpenClaim claim = lane.claim();
        if (claim != null) {
            claim.abortIfInOwnHands();
        }
    }

    @Override
    protected void dispose(boolean mappingIsOurs) {
        waker.close();
        topic.forgetHeldBackHere();
    }

    @Override
    protected String noun() {
        return exclusive ? "exclusive publisher" : "publisher";
    }
}
