package dev.slipring.service.internal.serve;

import dev.slipring.client.internal.publish.ClaimView;
import dev.slipring.client.internal.subscribe.PayloadView;
import dev.slipring.service.internal.shared.CallFile;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What a handler is given of a long request and a long reply, which lie in its caller's file. Any use but that of the
 * handler's thread leaves the file's unmapping to the collector. For the polling thread, with the link pinned.
 */
final class LongViews {
    private final CallFile file;
    private @Nullable PayloadView request;
    private @Nullable ClaimView reply;
    private @Nullable Thread replier;
    private int replyOffset;

    LongViews(CallFile file) {
        this.file = file;
    }

    DirectBuffer request(int slot, int length) {
        if (request == null) {
            request = new PayloadView(file.buffer);
        }
        request.lend();
        request.moveTo(file.layout.requestArea(slot), length);
        return request;
    }

    MutableDirectBuffer reply(int slot, int length) {
        if (reply == null || replier != Thread.currentThread() || reply.isShared()) {
            reply = new ClaimView(file.buffer);
            replier = Thread.currentThread();
        }
        replyOffset = file.layout.replyArea(slot);
        reply.show(replyOffset, length);
        return reply;
    }

    void emptyReply() {
        if (reply != null && replier == Thread.currentThread()) {
            reply.show(replyOffset, 0);
        }
    }

    /** Empties both views. If that is {@code forGood}, later calls get new ones. */
    void empty(boolean forGood) {
        if (request != null) {
            request.empty();
            request.takeBack();
        }
        emptyReply();
        if (forGood) {
            request = null;
            reply = null;
        }
    }
}
