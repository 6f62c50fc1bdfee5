package dev.slipring.bridge.internal;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import io.aeron.Publication;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;

/** Frames messages, and keeps the bytes until Aeron has taken them. It grows to hold the longest message. */
final class Outbox implements MessageHandler {
    /** How many full datagrams are offered at once. */
    private static final int DATAGRAMS = 32;

    private final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
    private int sent;
    private int end;

    /** The position that the receiver will give to the next message. */
    private long position;

    /** Drops what is left of the last session, and begins another. */
    void greet(long topicId, long feed, long start) {
        Wire.putPrefix(bytes);
        bytes.putLong(Wire.TOPIC_ID_OFFSET, topicId, LITTLE_ENDIAN);
        bytes.putLong(Wire.FEED_OFFSET, feed, LITTLE_ENDIAN);
        bytes.putLong(Wire.START_OFFSET, start, LITTLE_ENDIAN);
        sent = 0;
        end = Wire.GREETING_BYTES;
        position = start;
    }

    long position() {
        return position;
    }

    @Override
    public void onMessage(Message message) {
        skipTo(message.position());
        putMessage(message.tag(), message.payload(), message.batchIndex() == message.batchSize() - 1);
    }

    void putMessage(int tag, DirectBuffer payload, boolean endsEntry) {
        int length = payload.capacity();
        // Grown first, so that a full heap leaves no half of a record.
        bytes.checkLimit(end + Wire.HEADER_BYTES + length);
        putHeader(endsEntry ? Wire.MESSAGE : Wire.BATCHED, length, tag);
        bytes.putBytes(end, payload, 0, length);
        end += length;
        if (endsEntry) {
            position++;
        }
    }

    void onGap(long from, long to) {
        skipTo(from);
        jumpTo(Wire.GAP, 0, to);
    }

    void skipTo(long next) {
        jumpTo(Wire.SKIP, 0, next);
    }

    void jumpTo(int kind, int tag, long next) {
        if (next > position) {
            putJump(kind, tag, next);
        }
    }

    void putJump(int kind, int tag, long next) {
        bytes.checkLimit(end + Wire.HEADER_BYTES + Long.BYTES);
        putHeader(kind, Long.BYTES, tag);
        bytes.putLong(end, next, LITTLE_ENDIAN);
        end += Long.BYTES;
        position = next;
    }

    private void putHeader(int kind, int length, int tag) {
        bytes.putInt(end, Wire.word(kind, length), LITTLE_ENDIAN);
        bytes.putInt(end + Wire.TAG_OFFSET, tag, LITTLE_ENDIAN);
        end += Wire.HEADER_BYTES;
    }

    boolean hasRoom(Publication publication) {
        return sent == 0 && end < pieceBytes(publication);
    }

    /** Offers one piece, and returns whether Aeron took it. */
    boolean offer(Publication publication) {
        int piece = pieceBytes(publication);
        int length = Math.min(end - sent, piece);
        if (length == 0 || publication.offer(bytes, sent, length) < 0) {
            return false;
        }
        sent += length;
        if (end - sent < piece) {
            // The rest goes with what follows it, so that datagrams stay full.
            end -= sent;
            System.arraycopy(bytes.byteArray(), sent, bytes.byteArray(), 0, end);
            sent = 0;
        }
        return true;
    }

    private static int pieceBytes(Publication publication) {
        return Math.min(DATAGRAMS * publication.maxPayloadLength(), publication.maxMessageLength());
    }
}
