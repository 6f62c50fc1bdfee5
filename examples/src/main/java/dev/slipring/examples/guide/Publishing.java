package dev.slipring.examples.guide;

import static dev.slipring.examples.guide.Guide.TIMEOUT;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.client.Claim;
import dev.slipring.client.MessageHandler;
import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import dev.slipring.examples.marketdata.sbe.MessageHeaderDecoder;
import dev.slipring.examples.marketdata.sbe.MessageHeaderEncoder;
import dev.slipring.examples.marketdata.sbe.QuoteDecoder;
import dev.slipring.examples.marketdata.sbe.QuoteEncoder;

/** Publishing by copy, in a batch, and in place. */
final class Publishing {
    private static final int QUOTE_BYTES = MessageHeaderEncoder.ENCODED_LENGTH + QuoteEncoder.BLOCK_LENGTH;

    private Publishing() {}

    static void publish(Topic topic) throws InterruptedException {
        Subscription subscription = topic.subscribe();
        int tag = 7;
        byte[] order = "tea".getBytes(UTF_8);
        byte[] debit = "debit".getBytes(UTF_8);
        byte[] credit = "credit".getBytes(UTF_8);

        Publisher publisher = topic.publisher();
        publisher.publish(tag, order, TIMEOUT); // waits for room
        if (publisher.tryPublish(tag, order) == Publisher.BACK_PRESSURED) { // never waits
            System.out.println("not published: try again later");
        }
        publisher.batch().add(tag, debit).add(tag, credit).commit(TIMEOUT); // both or neither

        subscription.poll(message -> System.out.println(message.position() + " " + message.text()), 100, TIMEOUT);
    }

    static void encodeInPlace(Topic topic) throws InterruptedException {
        Subscription subscription = topic.subscribe();
        Publisher publisher = topic.publisher();
        int instrument = 1;
        MessageHeaderEncoder headerEncoder = new MessageHeaderEncoder();
        QuoteEncoder encoder = new QuoteEncoder();
        MessageHeaderDecoder headerDecoder = new MessageHeaderDecoder();
        QuoteDecoder decoder = new QuoteDecoder();

        try (Claim claim = publisher.claim(QUOTE_BYTES, TIMEOUT)) {
            encoder.wrapAndApplyHeader(claim.buffer(), 0, headerEncoder);
            encoder.symbol("ACME").bidPrice(995).askPrice(1005);
            encoder.bidShares(300).askShares(200).feedNanos(System.nanoTime());
            claim.commit(instrument, TIMEOUT); // without this, nothing is published
        }

        MessageHandler onQuote = message -> {
            decoder.wrapAndApplyHeader(message.payload(), 0, headerDecoder);
            System.out.println(decoder.symbol() + " " + decoder.bidPrice() + "/" + decoder.askPrice());
        };
        subscription.poll(onQuote, 1, TIMEOUT);
    }
}
