package dev.slipring.examples.marketdata;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Slipring;
import dev.slipring.examples.Examples;
import dev.slipring.recording.Recorder;
import dev.slipring.testing.Child;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MarketDataTest {
    private static final byte[] FEED = SeededFeed.generate(5, 30_000);

    @TempDir
    Path directory;

    private record Order(String stock, boolean buy, int price, int shares) {}

    /** One thread's pass over the file, which shares no code with the example. */
    private static final class PlainPass {
        final Map<Character, Integer> counts = new TreeMap<>();
        final Map<Long, Order> orders = new HashMap<>();

        PlainPass(byte[] file) {
            for (int at = 0; at < file.length; at += 2 + file[at + 1]) {
                apply(ByteBuffer.wrap(Arrays.copyOfRange(file, at + 2, at + 52)));
            }
        }

        private void apply(ByteBuffer message) {
            char type = (char) message.get(0);
            counts.merge(type, 1, Integer::sum);
            long id = message.getLong(11);
            if (type == 'A' || type == 'F') {
                String stock = new String(message.array(), 24, 8, StandardCharsets.US_ASCII).strip();
                orders.put(id, new Order(stock, message.get(19) == 'B', message.getInt(32), message.getInt(20)));
            } else if ("DUECX".indexOf(type) >= 0) {
                Order old = orders.remove(id);
                if (type == 'U') {
                    orders.put(
                            message.getLong(19), new Order(old.stock, old.buy, message.getInt(31), message.getInt(27)));
                } else if (type != 'D' && message.getInt(19) < old.shares) {
                    orders.put(id, new Order(old.stock, old.buy, old.price, old.shares - message.getInt(19)));
                }
            }
        }

        List<String> quotes() {
            List<String> quotes = new ArrayList<>();
            orders.values().stream().map(Order::stock).distinct().sorted().forEach(stock -> {
                Map.Entry<Integer, Integer> bid = levels(stock, true).lastEntry();
                Map.Entry<Integer, Integer> ask = levels(stock, false).firstEntry();
                quotes.add(String.format(
                        Locale.ROOT,
                        "%s %d %.4f %.4f %d",
                        stock,
                        bid.getValue(),
                        bid.getKey() / 1e4,
                        ask.getKey() / 1e4,
                        ask.getValue()));
            });
            return quotes;
        }

        private TreeMap<Integer, Integer> levels(String stock, boolean buy) {
            TreeMap<Integer, Integer> levels = new TreeMap<>();
            orders.values().stream()
                    .filter(order -> order.stock.equals(stock) && order.buy == buy)
                    .forEach(order -> levels.merge(order.price, order.shares, Integer::sum));
            return levels;
        }
    }

    @Test
    void countsAndFinalQuotesAreThoseOfAPlainPass() throws Exception {
        Path file = Files.write(directory.resolve("feed.gz"), ItchReaderTest.gzip(FEED));
        PlainPass expected = new PlainPass(FEED);
        List<String> counts = new ArrayList<>();
        expected.counts.forEach((type, count) -> counts.add(type + " " + count));

        try (Child example = Child.java(Examples.class, "market-data", file)) {
            List<String> lines = example.readAll().stream()
                    .map(line -> line.replaceAll(" +", " "))
                    .toList();

            assertThat(example.waitFor()).as(example.errors()).isZero();
            assertThat(lines.subList(0, lines.indexOf(""))).hasSize(9).isEqualTo(counts);
            assertThat(lines.subList(lines.indexOf("") + 3, lines.size() - 7))
                    .hasSize(6)
                    .isEqualTo(expected.quotes());
            assertThat(lines.get(lines.size() - 4)).matches("feed to display p50 [0-9.]+ .* max [0-9.]+");
            int messages = expected.counts.values().stream()
                    .mapToInt(Integer::intValue)
                    .sum();
            assertThat(lines)
                    .endsWith("Back-test of " + messages + " recorded messages: the same books as the live run.");
        }
    }

    @Test
    void backTestNoticesOtherBooks() {
        Path recording = directory.resolve("recording");
        try (Slipring slipring = Slipring.connect(directory.resolve("topics"));
                Recorder recorder = Recorder.start(slipring, MarketData.FEED, recording)) {
            byte[] add = ByteBuffer.allocate(44)
                    .put((byte) 'A')
                    .putInt(20, 100)
                    .putInt(32, 5)
                    .array();
            slipring.attach(MarketData.FEED).publisher().tryPublish(0, add);
        }
        assertThat(BackTest.agrees(recording, new Books().fingerprint())).isFalse();
    }

    @Test
    void truncatedFileFailsWithItsOffset() throws Exception {
        Path file = Files.write(directory.resolve("cut"), Arrays.copyOf(FEED, 20));

        try (Child example = Child.java(Examples.class, "market-data", file)) {
            assertThat(example.readAll()).isEmpty();
            assertThat(example.waitFor()).isOne();
            assertThat(example.errors())
                    .contains(file.toString(), "truncated", "offset 14")
                    .hasLineCount(1);
        }
    }
}
