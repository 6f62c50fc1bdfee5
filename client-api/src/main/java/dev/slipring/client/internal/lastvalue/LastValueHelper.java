package dev.slipring.client.internal.lastvalue;

import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.tables.Client;
import dev.slipring.client.internal.tables.ClientTable;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.ring.internal.Ring;
import java.time.Duration;

/**
 * Lets a publisher keep the last-value table where no broker does: between its own publishes it applies what the ring
 * could soon overwrite. For one thread at a time.
 *
 * <p>It has no gate, and has the {@link WriterWord} only while it applies. So if it is paused between two calls nobody
 * notices. If it is paused within one, the table stands still; the others go on without it after {@link #PATIENCE}, and
 * readers are told of what is lost, as when no broker runs.
 */
public final class LastValueHelper extends Client {
    static final Duration PATIENCE = Duration.ofSeconds(1);

    /** The fractions of the cells, and of the arena for each publisher, that may be waiting to be applied. */
    private static final int CELLS_FRACTION = 4;

    private static final int ARENA_FRACTION = 16;

    private final Ring ring;
    private final LastValueTable table;
    private final WriterWord word;
    private final RingScanner scanner;
    private final Value value;
    private final Backoff backoff = new Backoff();
    private final long maxBytes;

    /** What this publisher has published since the table was last up to date. At first that is unknown. */
    private long bytes;

    /** The table's position when the patience with another helper last ran out. */
    private long stalledAt = -1;

    private LastValueHelper(SharedTopic topic, ClientTable.Seat seat, LastValueTable table) {
        super(topic, seat);
        this.ring = topic.ring;
        this.table = table;
        this.word = new WriterWord(topic, table, id);
        this.scanner = new RingScanner(topic);
        this.value = Value.allocate(topic.options.lastValueBytes());
        this.maxBytes = topic.options.arenaBytes() / ARENA_FRACTION;
        this.bytes = maxBytes;
    }

    public static LastValueHelper open(SharedTopic topic) {
        LastValueTable table = new LastValueTable(topic);
        topic.recovery.recoverAll();
        ClientTable.Seat seat = topic.clients.take(ClientTable.BROKER);
        try {
            return new LastValueHelper(topic, seat, table);
        } catch (RuntimeException | Error e) {
            abandon(topic, seat);
            throw e;
        }
    }

    /** Makes sure that publishing this many bytes overwrites nothing that the table lacks. */
    public void beforePublish(int length) throws InterruptedException {
        enter();
        try {
            bytes += length;
            if (bytes >= maxBytes || ring.tail() - table.position() >= ring.cells() / CELLS_FRACTION) {
                catchUpOrWait();
                bytes = length;
            }
        } finally {
            exit();
        }
    }

    /** Brings the table up to date, unless another is writing it. */
    public void finish() {
        enter();
        try {
            tryCatchUp(ring.tail());
        } finally {
            exit();
        }
    }

    private void catchUpOrWait() throws InterruptedException {
        if (table.position() == stalledAt && !word.isFree()) {
            return;
        }
        long end = ring.tail();
        backoff.start(PATIENCE);
        while (table.position() < end && !tryCatchUp(end)) {
            if (!backoff.pause()) {
                stalledAt = table.position();
                return;
            }
        }
    }

    /** Returns false if another helper is in the way. A broker is not, since publishers wait for it. */
    private boolean tryCatchUp(long end) {
        if (word.isWithBroker()) {
            return true;
        }
        if (!word.tryTake()) {
            return false;
        }
        try {
            applyBelow(end);
        } finally {
            table.resign();
        }
        return true;
    }

    private void applyBelow(long end) {
        for (long from = table.checkedPosition(); from < end; from = table.position()) {
            long head = ring.head();
            if (head > from) {
                table.loseBelow(head);
                continue;
            }
            scanner.start(from, end);
            while (scanner.next() && scanner.copyTo(value)) {
                table.apply(value);
            }
            table.advance(scanner.position());
        }
    }

    @Override
    protected void dispose(boolean mappingIsOurs) {
        // Between calls it holds nothing but its slot.
    }

    @Override
    protected String noun() {
        return "keeper of last values";
    }
}
