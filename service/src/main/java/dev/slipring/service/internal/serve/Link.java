package dev.slipring.service.internal.serve;

import dev.slipring.service.internal.shared.CallFile;
import dev.slipring.service.internal.shared.CallLayout;
import dev.slipring.service.internal.shared.Pins;
import dev.slipring.service.internal.shared.ServiceTopic;
import java.nio.charset.StandardCharsets;

/** What a server has of one caller: its file, and the connection that wakes it. Usable only while pinned. */
final class Link {
    /** How long the kernel's word that the caller is alive is good for. */
    private static final long TRUST_NANOS = 1_000_000;

    private static final byte[] NO_HEAP = "the handler failed, and its heap is full".getBytes(StandardCharsets.UTF_8);

    final int caller;
    final CallFile file;
    final Pins pins;

    /** Of long requests and replies, which lie in the file. */
    final Views views;

    private final ServiceTopic service;
    private final WakeLine wakeLine;
    private final boolean sharesClock;

    /** For the polling thread only. */
    private long trustedUntilNanos = System.nanoTime();

    /** Takes over a pin of the server, whose proof of life must outlast its last store to the file. */
    Link(ServiceTopic service, int caller, CallFile file, Pins server, long signature) {
        this.service = service;
        this.caller = caller;
        this.file = file;
        this.views = new Views(file.buffer, file.buffer);
        this.sharesClock = file.sharesClock();
        this.wakeLine = new WakeLine(service.files.socket(caller));
        this.pins = new Pins(() -> {
            wakeLine.close();
            file.unsign(signature);
            file.unmap();
            server.unpin();
        });
    }

    /** Returns whether a request that has been waiting is still worth starting. */
    boolean isAwaited(int slot, long nowNanos) {
        if (sharesClock && nowNanos - file.deadline(slot) >= 0) {
            return false;
        }
        if (nowNanos - trustedUntilNanos >= 0) {
            if (!service.isCallerAlive(caller)) {
                return false;
            }
            trustedUntilNanos = nowNanos + TRUST_NANOS;
        }
        return true;
    }

    /** Completes a call whose reply is in place, and wakes the caller if it sleeps. It never blocks. */
    void commit(int slot, long sequence, int status, int length) {
        file.commitReply(slot, sequence, status, length);
        long ticket = file.sleepTicket();
        if (ticket != 0) {
            wake(ticket);
        }
    }

    /** Wakes first and clears afterwards, so that a death in between hides the sleeper from no other server. */
    private synchronized void wake(long ticket) {
        wakeLine.wake();
        file.endSleep(ticket);
    }

    void fail(int slot, long sequence, String message) {
        byte[] text;
        try {
            text = message.getBytes(StandardCharsets.UTF_8);
        } catch (OutOfMemoryError e) {
            text = NO_HEAP;
        }
        int length = Math.min(text.length, CallLayout.MAX_ERROR_BYTES);
        if (length > CallLayout.SHORT_REPLY_BYTES) {
            try {
                file.reserveReply(slot, length);
            } catch (RuntimeException | OutOfMemoryError e) {
                // The start of the message needs no room.
                length = CallLayout.SHORT_REPLY_BYTES;
            }
        }
        while (length < text.length && (text[length] & 0xC0) == 0x80) {
            // Not in the middle of a character.
            length--;
        }
        file.buffer.putBytes(file.layout.replyBody(slot, length), text, 0, length);
        commit(slot, sequence, CallFile.STATUS_ERROR, length);
    }
}
