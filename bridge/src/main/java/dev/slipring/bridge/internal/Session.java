package dev.slipring.bridge.internal;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.aeron.logbuffer.FragmentHandler;
import java.util.function.Consumer;
import org.agrona.concurrent.UnsafeBuffer;

/** The receiving side of a session: it feeds an inbox, and tells the sender how far that has published. */
final class Session {
    private static final int FRAGMENTS = 64;
    private static final long ACKNOWLEDGE_NANOS = 250_000;
    private static final long HEARTBEAT_NANOS = 100_000_000;
    private static final long SETUP_NANOS = 5_000_000_000L;

    private final Image image;
    private final ExclusivePublication statuses;
    private final Inbox inbox;
    private final GapLog gaps;
    private final Consumer<String> notices;
    private final FragmentHandler append;
    private final UnsafeBuffer status = new UnsafeBuffer(new byte[Wire.STATUS_BYTES]);
    private boolean refused;
    private long reported = -1;
    private long reportedNanos = System.nanoTime();

    Session(
            Image image,
            ExclusivePublication statuses,
            Inbox inbox,
            int maxLength,
            GapLog gaps,
            Consumer<String> notices) {
        this.image = image;
        this.statuses = statuses;
        this.inbox = inbox;
        this.gaps = gaps;
        this.notices = notices;
        this.append = (buffer, offset, length, header) -> inbox.append(buffer, offset, length);
        Wire.putPrefix(status);
        status.putInt(Wire.MAX_LENGTH_OFFSET, maxLength, LITTLE_ENDIAN);
    }

    int work(long nowNanos) {
        int work = refused ? discard(image) : receive();
        gaps.flushIfDue(nowNanos);
        long waitNanos = inbox.next() == reported ? HEARTBEAT_NANOS : ACKNOWLEDGE_NANOS;
        if (nowNanos - reportedNanos >= waitNanos && report()) {
            reportedNanos = nowNanos;
        }
        return work;
    }

    /** Aeron frees an image only once it has been read to its end. */
    static int discard(Image image) {
        return image.poll((buffer, offset, length, header) -> {}, FRAGMENTS);
    }

    private int receive() {
        // While the topic is full the bytes stay with Aeron, whose flow control then stops the sender.
        int fragments = inbox.isHeldBack() ? 0 : image.poll(append, FRAGMENTS);
        try {
            return fragments + inbox.publish();
        } catch (Refusal refusal) {
            refused = true;
            status.putInt(Wire.VERDICT_OFFSET, refusal.verdict, LITTLE_ENDIAN);
            status.putLong(Wire.DETAIL_OFFSET, refusal.length, LITTLE_ENDIAN);
            notices.accept("refused: " + refusal.getMessage());
            return 1;
        }
    }

    /** Each status replaces all before it, so one that finds no room need not be kept. */
    boolean report() {
        inbox.refresh();
        long next = inbox.next();
        if (!refused) {
            status.putLong(Wire.DETAIL_OFFSET, inbox.detail(), LITTLE_ENDIAN);
        }
        status.putLong(Wire.NEXT_OFFSET, next, LITTLE_ENDIAN);
        if (!(refused || inbox.isGreeted()) || statuses.offer(status) < 0) {
            return false;
        }
        if (reported < 0 && !refused) {
            notices.accept("connected, at position " + next);
        }
        reported = next;
        return true;
    }

    /**
     * Aeron closes an image only once it has been read to its end, which one that is held back never is. Its sender is
     * then known to be gone by the silence of the response channel. Nothing unpublished was acknowledged.
     */
    boolean isOver() {
        return image.isClosed() || (inbox.isHeldBack() && !statuses.isConnected() && isAnswerOverdue());
    }

    private boolean isAnswerOverdue() {
        return reported >= 0 || System.nanoTime() - reportedNanos > SETUP_NANOS;
    }

    long statusRegistration() {
        return statuses.registrationId();
    }

    Image image() {
        return image;
    }

    void close(boolean senderLeft) {
        gaps.flush();
        if (reported >= 0 && senderLeft) {
            notices.accept("disconnected");
        }
        statuses.close();
    }
}
