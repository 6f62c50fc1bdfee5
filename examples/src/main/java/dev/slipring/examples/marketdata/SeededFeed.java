package dev.slipring.examples.marketdata;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;

/** Makes up a day of trading as an ITCH 5.0 file. The same seed gives the same bytes. */
final class SeededFeed {
    private static final List<String> SYMBOLS = List.of("AXLE", "BRUSH", "COIL", "DYNAMO", "FLUX", "ROTOR");
    private static final int CENT = 100;
    private static final int LOT = 100;
    private static final int RESTING_ORDERS = 300;
    private static final long OPENING_NANOS = 34_200_000_000_000L;

    private record Order(long id, int locate, boolean buy, int shares) {}

    private final ByteArrayOutputStream file = new ByteArrayOutputStream();
    private final byte[] bytes = new byte[Itch.MAX_LENGTH];
    private final ByteBuffer message = ByteBuffer.wrap(bytes);
    private final List<Order> resting = new ArrayList<>();
    private final Random random;
    private long nanos = OPENING_NANOS;
    private long lastId;

    private SeededFeed(long seed) {
        this.random = new Random(seed);
    }

    static byte[] generate(long seed, int events) {
        SeededFeed feed = new SeededFeed(seed);
        feed.write(feed.begin('S', 0).put((byte) 'O'));
        for (int locate = 1; locate <= SYMBOLS.size(); locate++) {
            feed.write(feed.begin('R', locate).put(symbol(locate)));
        }
        for (int event = 0; event < events; event++) {
            if (feed.random.nextInt(2 * RESTING_ORDERS) >= feed.resting.size()) {
                feed.add();
            } else {
                feed.change();
            }
        }
        feed.write(feed.begin('S', 0).put((byte) 'C'));
        return feed.file.toByteArray();
    }

    private void add() {
        Order order = new Order(++lastId, 1 + random.nextInt(SYMBOLS.size()), random.nextBoolean(), someShares());
        resting.add(order);
        write(begin(random.nextInt(20) == 0 ? 'F' : 'A', order.locate())
                .putLong(order.id())
                .put((byte) (order.buy() ? 'B' : 'S'))
                .putInt(order.shares())
                .put(symbol(order.locate()))
                .putInt(somePrice(order)));
    }

    private void change() {
        Collections.swap(resting, random.nextInt(resting.size()), resting.size() - 1);
        Order order = resting.remove(resting.size() - 1);
        char type = "DDDDDUEECX".charAt(random.nextInt(10));
        begin(type, order.locate()).putLong(order.id());
        if (type == 'U') {
            Order successor = new Order(++lastId, order.locate(), order.buy(), someShares());
            resting.add(successor);
            message.putLong(successor.id()).putInt(successor.shares()).putInt(somePrice(order));
        } else if (type != 'D') {
            int taken = Math.min(order.shares(), someShares());
            if (taken < order.shares()) {
                resting.add(new Order(order.id(), order.locate(), order.buy(), order.shares() - taken));
            }
            message.putInt(taken).putLong(nanos).put((byte) 'Y').putInt(somePrice(order));
        }
        write(message);
    }

    private int someShares() {
        return LOT * (1 + random.nextInt(9));
    }

    private int somePrice(Order order) {
        int distance = 1 + random.nextInt(40);
        return (2500 * order.locate() + (order.buy() ? -distance : distance)) * CENT;
    }

    private static byte[] symbol(int locate) {
        return String.format("%-8s", SYMBOLS.get(locate - 1)).getBytes(StandardCharsets.US_ASCII);
    }

    /** Starts a message with its type, locate, tracking number and time. Fields that stay unset are blank. */
    private ByteBuffer begin(char type, int locate) {
        nanos += 1 + random.nextInt(1_000_000);
        Arrays.fill(bytes, (byte) ' ');
        message.clear().put((byte) type).putShort((short) locate);
        // The tracking number is the top two bytes of this, and zero.
        return message.putLong(nanos);
    }

    /** Writes as much of the buffer as its type of message has. */
    private void write(ByteBuffer filled) {
        int length = Itch.length(filled.get(0));
        file.write(0);
        file.write(length);
        file.write(bytes, 0, length);
    }
}
