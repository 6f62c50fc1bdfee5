package dev.slipring.examples.marketdata;

import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.examples.marketdata.sbe.MessageHeaderDecoder;
import dev.slipring.examples.marketdata.sbe.QuoteDecoder;
import java.math.BigDecimal;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;

/** A screen that joins late and draws far fewer quotes than there are, yet ends on the last one of every stock. */
final class Display implements MessageHandler {
    private static final int QUOTES_MISSED = 100;
    private static final int QUOTES_PER_FRAME = 20;
    private static final long FRAME_MILLIS = 20;
    private static final int PRICE_DECIMALS = 4;
    private static final String ROW = "%-8s %10s %12s %12s %10s";

    private final MessageHeaderDecoder header = new MessageHeaderDecoder();
    private final QuoteDecoder quote = new QuoteDecoder();
    private final Map<Integer, String> rows = new TreeMap<>();
    private final Latency latency = new Latency("feed to display");
    private long drawn;

    /** Follows the quotes for as long as more may come. */
    void follow(Topic quotes, BooleanSupplier moreMayCome) throws InterruptedException {
        while (quotes.endPosition() < QUOTES_MISSED && moreMayCome.getAsBoolean()) {
            Thread.sleep(FRAME_MILLIS);
        }
        try (Subscription subscription = quotes.subscribe(SubscriptionOptions.conflating())) {
            while (moreMayCome.getAsBoolean()) {
                subscription.poll(this, QUOTES_PER_FRAME);
                Thread.sleep(FRAME_MILLIS);
            }
            long end = quotes.endPosition();
            while (subscription.position() < end) {
                subscription.poll(this, QUOTES_PER_FRAME);
            }
        }
    }

    @Override
    public void onMessage(Message message) {
        quote.wrapAndApplyHeader(message.payload(), 0, header);
        latency.recordSince(quote.feedNanos());
        drawn++;
        rows.put(
                message.tag(),
                String.format(
                        ROW,
                        quote.symbol().replaceAll("[^ -~]", "?"),
                        Long.toString(quote.bidShares()),
                        price(quote.bidPrice(), quote.bidShares()),
                        price(quote.askPrice(), quote.askShares()),
                        Long.toString(quote.askShares())));
    }

    private static String price(long price, long shares) {
        return shares == 0 ? "-" : BigDecimal.valueOf(price, PRICE_DECIMALS).toPlainString();
    }

    void printQuotes(long published) {
        System.out.println("Final quotes (the display drew " + drawn + " of " + published + "):");
        System.out.println(String.format(ROW, "STOCK", "SHARES", "BID", "ASK", "SHARES"));
        rows.values().forEach(System.out::println);
    }

    Latency latency() {
        return latency;
    }
}
