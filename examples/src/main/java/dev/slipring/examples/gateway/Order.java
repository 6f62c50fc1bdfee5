package dev.slipring.examples.gateway;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.agrona.DirectBuffer;

/** An order, and its 16 bytes as a request. The request's tag is the account. */
record Order(int account, long quantity, long priceCents) {
    private static final int QUANTITY = 0;
    private static final int PRICE = 8;
    private static final int BYTES = 16;

    byte[] encode() {
        return ByteBuffer.allocate(BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(QUANTITY, quantity)
                .putLong(PRICE, priceCents)
                .array();
    }

    static Order decode(int account, DirectBuffer request) {
        return new Order(account, request.getLong(QUANTITY), request.getLong(PRICE));
    }

    long valueCents() {
        return Math.multiplyExact(quantity, priceCents);
    }

    @Override
    public String toString() {
        return "account " + account + " buys " + quantity + " at " + priceCents;
    }
}
