package dev.slipring.service.internal.serve;

import dev.slipring.client.internal.publish.ClaimView;
import dev.slipring.client.internal.subscribe.PayloadView;
import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What a handler is given of a request and a reply. Later calls on the same thread get the same two objects, so they
 * refuse every other thread, and are empty between calls. For the polling thread, while their memory is mapped.
 */
final class Views {
    private static final String REFUSAL = "the buffers of a call can be used only by its handler, on its thread."
            + " Copy the request there, and use defer() to answer later or from another thread.";

    private final DirectBuffer requests;
    private final DirectBuffer replies;
    private @Nullable PayloadView request;
    private @Nullable ClaimView reply;

    Views(DirectBuffer requests, DirectBuffer replies) {
        this.requests = requests;
        this.replies = replies;
    }

    DirectBuffer request(int offset, int length) {
        if (request == null || !request.isMadeByThisThread()) {
            request = new PayloadView(requests);
            request.confine(REFUSAL);
        }
        request.lend();
        request.moveTo(offset, length);
        return request;
    }

    MutableDirectBuffer reply(int offset, int length) {
        if (reply == null || !reply.isOpenedByThisThread()) {
            reply = ClaimView.confined(replies, REFUSAL);
        }
        reply.show(offset, length);
        return reply;
    }

    void emptyReply() {
        if (reply != null) {
            reply.empty();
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
