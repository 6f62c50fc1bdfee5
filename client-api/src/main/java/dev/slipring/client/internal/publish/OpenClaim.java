package dev.slipring.client.internal.publish;

import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.internal.file.Entries;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.reclaim.internal.Allocator;
import dev.slipring.ring.internal.Cell;
import dev.slipring.ring.internal.RingWriter;
import java.time.Duration;
import org.agrona.MutableDirectBuffer;
import org.agrona.concurrent.AtomicBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A publisher's claim: a record in the arena, or its private cell for a short message. No cell of the ring is taken
 * while user code runs. The publisher counts as busy for as long as the claim is open, so that a close from another
 * thread cannot give away space that is being written.
 */
final class OpenClaim implements Claim {
    private static final int NO_RECORD = -1;

    private final TopicPublisher publisher;
    private final Allocator allocator;
    private final AtomicBuffer buffer;
    private final int privateOffset;
    private final UnsafeBuffer view = new UnsafeBuffer();

    private boolean open;
    private int reference;
    private int offset;
    private int length;

    OpenClaim(TopicPublisher publisher, Allocator allocator) {
        this.publisher = publisher;
        this.allocator = allocator;
        this.buffer = publisher.topic.buffer;
        this.privateOffset = publisher.topic.clients.privateCell(publisher.id) + Cell.BODY_OFFSET;
    }

    boolean tryOpen(int length) {
        publisher.enter();
        try {
            open = reserve(length);
        } finally {
            if (!open) {
                publisher.exit();
            }
        }
        return open;
    }

    private boolean reserve(int length) {
        publisher.checkLength(length);
        boolean inline = Entries.isInline(length);
        boolean room = publisher.writer().hasRoom();
        reference = room && !inline ? allocator.reserve(length) : NO_RECORD;
        if (!room || (!inline && reference == Allocator.FULL)) {
            publisher.announce(RingWriter.FULL);
            return false;
        }
        this.offset = inline ? privateOffset : allocator.offset();
        this.length = length;
        view.wrap(buffer, offset, length);
        return true;
    }

    @Override
    public MutableDirectBuffer buffer() {
        if (open) {
            publisher.noteUser();
        }
        return view;
    }

    @Override
    public void truncate(int length) {
        checkOpen();
        if (length < 0 || length > this.length) {
            throw new IllegalArgumentException("a claim of " + this.length + " bytes cannot be cut to " + length);
        }
        if (reference != NO_RECORD) {
            allocator.truncate(length);
        }
        this.length = length;
        view.wrap(buffer, offset, length);
    }

    @Override
    public long tryCommit(int tag) {
        checkOpen();
        long header = Entries.header(tag, length);
        int record = reference;
        boolean full = false;
        try {
            long position;
            if (Entries.isInline(length)) {
                position = publisher.writer().offer(header, buffer, offset, length);
            } else {
                reference = NO_RECORD;
                position = publisher.publishRecord(header, record);
            }
            full = position == RingWriter.FULL;
            return publisher.announce(position);
        } finally {
            if (full) {
                reference = record;
            } else {
                end();
            }
        }
    }

    @Override
    public long commit(int tag, Duration timeout) throws InterruptedException {
        Backoff.checkInterrupt();
        for (boolean first = true; ; first = false) {
            long position = tryCommit(tag);
            if (position != Publisher.BACK_PRESSURED) {
                return position;
            }
            publisher.awaitRoom(first, timeout);
        }
    }

    @Override
    public void abort() {
        if (open) {
            publisher.noteUser();
            if (publisher.isOpen()) {
                end();
            } else {
                endOnce();
            }
        }
    }

    /** Once the publisher is closed, the thread that opened the claim and one that it was handed to may both end it. */
    private synchronized void endOnce() {
        if (open) {
            end();
        }
    }

    private void end() {
        open = false;
        view.wrap(buffer, offset, 0);
        try {
            if (reference != NO_RECORD) {
                allocator.abort();
            }
        } finally {
            publisher.exit();
        }
    }

    private void checkOpen() {
        if (!open) {
            throw new IllegalStateException("the claim has been committed or aborted");
        }
        publisher.noteUser();
        if (!publisher.isOpen()) {
            endOnce();
            publisher.checkOpen();
        }
    }
}
