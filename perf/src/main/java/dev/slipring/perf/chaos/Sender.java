package dev.slipring.perf.chaos;

import dev.slipring.client.Batch;
import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.ring.internal.Cell;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Publishes one stream as single messages, claims and batches of mixed sizes, going on from its last incarnation. */
final class Sender {
    private static final Duration FOREVER = Duration.ofDays(1);
    private static final int MEAN_ENTRIES_PER_PUBLISHER = 2000;
    private static final int MAX_BATCH_SIZE = 8;

    private final Role role;
    private final int stream;
    private final Ledger ledger;
    private final SplittableRandom random;
    private final Parcel parcel = new Parcel();

    Sender(Role role, Ledger ledger, SplittableRandom random) {
        this(role, role.index(), ledger, random);
    }

    private Sender(Role role, int stream, Ledger ledger, SplittableRandom random) {
        this.role = role;
        this.stream = stream;
        this.ledger = ledger;
        this.random = random;
    }

    /** Returns when the run is finishing. It closes and opens its publisher now and then, for kills to land there. */
    void run(Slipring slipring) throws InterruptedException {
        boolean exclusive = role == Role.EXCLUSIVE_PUBLISHER;
        Topic topic = slipring.attach(Role.TOPICS.get(exclusive ? 1 : 0));
        AtomicReference<@Nullable Publisher> current = new AtomicReference<>();
        List<Thread> others = new ArrayList<>();
        for (int next = Role.PUBLISHERS; role == Role.THREADED_PUBLISHER && next < Role.STREAMS; next++) {
            Sender other = new Sender(role, next, ledger, random.split());
            others.add(Actor.inBackground(() -> other.share(current)));
        }
        while (!isFinishing()) {
            try (Publisher publisher = exclusive ? topic.exclusivePublisher() : topic.publisher()) {
                current.set(publisher);
                while (!isFinishing() && random.nextInt(MEAN_ENTRIES_PER_PUBLISHER) != 0) {
                    send(publisher);
                    ledger.advance(role);
                    ledger.keepPace();
                }
                current.set(null);
            }
        }
        for (Thread other : others) {
            other.join();
        }
    }

    /** Sends through another thread's publisher, which that thread closes at any moment. */
    private void share(AtomicReference<@Nullable Publisher> current) throws InterruptedException {
        while (!isFinishing()) {
            Publisher publisher = current.get();
            try {
                if (publisher != null) {
                    send(publisher);
                }
            } catch (IllegalStateException e) {
                if (publisher == current.get()) {
                    throw e;
                }
            }
            ledger.keepPace();
            Thread.yield();
        }
    }

    private boolean isFinishing() {
        return ledger.is(Ledger.Pace.FINISH);
    }

    private void send(Publisher publisher) throws InterruptedException {
        int way = random.nextInt(4);
        int count = way == 0 ? 1 + random.nextInt(MAX_BATCH_SIZE) : 1;
        int predecessor = ledger.get(Ledger.Mark.ACKNOWLEDGED, stream);
        int first = ledger.get(Ledger.Mark.ATTEMPTED, stream) + 1;
        if (first > Ledger.MAX_SEQUENCE) {
            throw new IllegalStateException("the ledger is full: use fewer --kills");
        }
        ledger.set(Ledger.Mark.ATTEMPTED, stream, first + count - 1);
        if (way == 0) {
            sendBatch(publisher.batch(), first, predecessor, count);
        } else {
            int length = anyLength(random.nextInt(20) == 0 ? Parcel.MAX_BYTES : 1024);
            DirectBuffer payload = parcel.write(stream, first, predecessor, 0, 1, length);
            if (way == 1) {
                sendClaim(publisher, payload, length);
            } else {
                publisher.publish(stream, payload, 0, length, FOREVER);
            }
        }
        ledger.set(Ledger.Mark.ACKNOWLEDGED, stream, first + count - 1);
        ledger.add(Ledger.Count.ACKNOWLEDGED, count);
    }

    private void sendBatch(Batch batch, int first, int predecessor, int size) throws InterruptedException {
        for (int index = 0; index < size; index++) {
            int length = anyLength(1024);
            int before = index == 0 ? predecessor : first + index - 1;
            batch.add(stream, parcel.write(stream, first + index, before, index, size, length), 0, length);
        }
        batch.commit(FOREVER);
    }

    private void sendClaim(Publisher publisher, DirectBuffer payload, int length) throws InterruptedException {
        if (random.nextInt(10) == 0) {
            try (Claim aborted = publisher.claim(length, FOREVER)) {
                aborted.buffer().setMemory(0, length, (byte) -1);
            }
        }
        try (Claim claim = publisher.claim(length + random.nextInt(2) * random.nextInt(200), FOREVER)) {
            claim.buffer().putBytes(0, payload, 0, length);
            claim.truncate(length);
            claim.commit(stream, FOREVER);
        }
    }

    /** Half of all messages fit a cell. */
    private int anyLength(int max) {
        return random.nextInt(Parcel.MIN_BYTES, (random.nextBoolean() ? Cell.BODY_BYTES : max) + 1);
    }
}
