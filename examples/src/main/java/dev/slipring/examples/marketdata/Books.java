package dev.slipring.examples.marketdata;

import static java.nio.ByteOrder.BIG_ENDIAN;

import org.agrona.DirectBuffer;
import org.agrona.collections.Int2ObjectHashMap;
import org.agrona.collections.Long2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Every stock's book, built from ITCH messages. A change to an order that was never added is ignored. */
final class Books {
    private static final long PRIME = 1_000_000_007;

    private record Order(Book book, Book.Side side, long price, long shares) {}

    private final Int2ObjectHashMap<Book> books = new Int2ObjectHashMap<>();
    private final Long2ObjectHashMap<Order> orders = new Long2ObjectHashMap<>();

    /** A hash of every change to a book so far, in order. */
    private long history;

    /** Applies a message, and returns the book whose top it changed, if any. */
    @Nullable
    Book apply(DirectBuffer message) {
        Book touched = switch (message.getByte(0)) {
            case 'A', 'F' -> add(message);
            case 'E', 'C', 'X' -> take(message, Itch.unsignedInt(message, Itch.SHARES_TAKEN));
            case 'D' -> take(message, Long.MAX_VALUE);
            case 'U' -> replace(message);
            default -> null;
        };
        return touched != null && touched.refreshTop() ? touched : null;
    }

    /** Returns a fingerprint that two runs share if their books were the same after every message. */
    String fingerprint() {
        return Long.toHexString(history);
    }

    private void change(Order order, long shares) {
        order.side().change(order.price(), shares);
        long side = 2L * order.book().locate + (order.side() == order.book().bids ? 0 : 1);
        history = ((history * PRIME + side) * PRIME + order.price()) * PRIME + shares;
    }

    private Book add(DirectBuffer message) {
        Book book = books.computeIfAbsent(Itch.locate(message), Book::new);
        message.getBytes(Itch.ADD_SYMBOL, book.symbol);
        rest(
                message.getLong(Itch.ORDER, BIG_ENDIAN),
                new Order(
                        book,
                        message.getByte(Itch.ADD_SIDE) == 'B' ? book.bids : book.asks,
                        Itch.unsignedInt(message, Itch.ADD_PRICE),
                        Itch.unsignedInt(message, Itch.ADD_SHARES)));
        return book;
    }

    private @Nullable Book take(DirectBuffer message, long shares) {
        Order order = remove(message);
        if (order == null) {
            return null;
        }
        if (shares < order.shares()) {
            rest(
                    message.getLong(Itch.ORDER, BIG_ENDIAN),
                    new Order(order.book(), order.side(), order.price(), order.shares() - shares));
        }
        return order.book();
    }

    private @Nullable Book replace(DirectBuffer message) {
        Order order = remove(message);
        if (order == null) {
            return null;
        }
        rest(
                message.getLong(Itch.REPLACE_ORDER, BIG_ENDIAN),
                new Order(
                        order.book(),
                        order.side(),
                        Itch.unsignedInt(message, Itch.REPLACE_PRICE),
                        Itch.unsignedInt(message, Itch.REPLACE_SHARES)));
        return order.book();
    }

    private void rest(long id, Order order) {
        orders.put(id, order);
        change(order, order.shares());
    }

    private @Nullable Order remove(DirectBuffer message) {
        Order order = orders.remove(message.getLong(Itch.ORDER, BIG_ENDIAN));
        if (order != null) {
            change(order, -order.shares());
        }
        return order;
    }
}
