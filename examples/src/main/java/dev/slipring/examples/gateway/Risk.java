package dev.slipring.examples.gateway;

import dev.slipring.service.DeferredReply;
import dev.slipring.service.Reply;
import dev.slipring.service.Request;
import dev.slipring.service.Service;
import java.io.IOException;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * The risk service: it keeps each account's exposure under a limit. An accepted order adds to the exposure, so a call
 * must not run twice, and the service is not declared idempotent.
 */
public final class Risk {
    static final String SERVICE = "example-risk";
    static final byte ACCEPTED = 1;
    static final byte REJECTED = 0;

    /** An order of this account makes the process crash, to show what its caller sees. */
    static final int FATAL_ACCOUNT = 13;

    private static final long LIMIT_CENTS = 1_000_000;
    private static final long REVIEW_CENTS = 500_000;

    /** Only the server's thread uses it. */
    private final Map<Integer, Long> exposures = new HashMap<>();

    private Risk() {}

    /** Serves until standard input ends. */
    public static void main(String[] args) throws IOException {
        try (Service service = Service.open(SERVICE)) {
            service.serve(new Risk()::check);
            System.out.println("ready");
            System.in.transferTo(OutputStream.nullOutputStream());
        }
    }

    private void check(Request request, Reply reply) {
        Order order = Order.decode(request.tag(), request.payload());
        if (order.account() == FATAL_ACCOUNT) {
            Runtime.getRuntime().halt(1);
        }
        if (order.quantity() <= 0) {
            // The caller gets this message, and the server carries on.
            throw new IllegalArgumentException("the quantity must be positive");
        }
        long exposure = exposures.getOrDefault(order.account(), 0L) + order.valueCents();
        if (exposure > LIMIT_CENTS) {
            reply.claim(1).putByte(0, REJECTED);
            return;
        }
        exposures.put(order.account(), exposure);
        if (order.valueCents() < REVIEW_CENTS) {
            reply.claim(1).putByte(0, ACCEPTED);
        } else {
            // A large order takes a while to confirm. Another thread answers, and other calls go on meanwhile.
            DeferredReply later = reply.defer();
            CompletableFuture.delayedExecutor(20, TimeUnit.MILLISECONDS)
                    .execute(() -> later.send(new byte[] {ACCEPTED}));
        }
    }
}
