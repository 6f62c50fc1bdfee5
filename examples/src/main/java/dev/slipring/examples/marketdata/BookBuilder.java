package dev.slipring.examples.marketdata;

import dev.slipring.client.Claim;
import dev.slipring.client.Message;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.examples.marketdata.sbe.MessageHeaderEncoder;
import dev.slipring.examples.marketdata.sbe.QuoteEncoder;
import java.nio.file.Path;

/**
 * The second JVM. It reads the whole feed, and publishes a quote whenever the top of a book changes. At the end it
 * prints the count of each type of message, the books' fingerprint, and one line of latencies.
 */
final class BookBuilder implements MessageHandler {
    static final int QUOTE_BYTES = MessageHeaderEncoder.ENCODED_LENGTH + QuoteEncoder.BLOCK_LENGTH;

    private final Books books = new Books();
    private final long[] counts = new long[128];
    private final Latency latency = new Latency("feed to book");
    private final MessageHeaderEncoder header = new MessageHeaderEncoder();
    private final QuoteEncoder quote = new QuoteEncoder();
    private final Publisher quotes;
    private boolean ended;

    private BookBuilder(Publisher quotes) {
        this.quotes = quotes;
    }

    /** Takes the topics' directory. */
    public static void main(String[] args) throws InterruptedException {
        Stage.endWithParent();
        try (Slipring slipring = Slipring.connect(Path.of(args[0]))) {
            BookBuilder builder =
                    new BookBuilder(slipring.attach(MarketData.QUOTES).exclusivePublisher());
            Subscription feed = slipring.attach(MarketData.FEED).subscribe();
            while (!builder.ended) {
                feed.poll(builder, 256, MarketData.PATIENCE);
            }
            builder.report();
        }
    }

    @Override
    public void onMessage(Message message) {
        if (message.length() == 0) {
            ended = true;
            return;
        }
        long feedNanos = message.payload().getLong(message.length() - Long.BYTES);
        counts[message.payload().getByte(0)]++;
        Book changed = books.apply(message.payload());
        latency.recordSince(feedNanos);
        if (changed != null) {
            publish(changed, feedNanos);
        }
    }

    private void publish(Book book, long feedNanos) {
        try (Claim claim = quotes.claim(QUOTE_BYTES, MarketData.PATIENCE)) {
            quote.wrapAndApplyHeader(claim.buffer(), 0, header)
                    .putSymbol(book.symbol, 0)
                    .bidPrice(book.bids.bestPrice)
                    .askPrice(book.asks.bestPrice)
                    .bidShares(book.bids.bestShares)
                    .askShares(book.asks.bestShares)
                    .feedNanos(feedNanos);
            claim.commit(book.locate, MarketData.PATIENCE);
        } catch (InterruptedException e) {
            throw new IllegalStateException("interrupted while publishing a quote", e);
        }
    }

    private void report() {
        for (int type = 0; type < counts.length; type++) {
            if (counts[type] > 0) {
                System.out.println((char) type + " " + counts[type]);
            }
        }
        System.out.println(books.fingerprint());
        System.out.println(latency);
    }
}
