package dev.slipring.examples.marketdata;

import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import org.agrona.DirectBuffer;

/**
 * The first JVM. It publishes each ITCH message, followed by the time at which it was read, under its stock locate. An
 * empty message ends the feed.
 */
final class FeedHandler {
    private static final long SEED = 1;
    private static final int EVENTS = 500_000;

    private FeedHandler() {}

    /** Takes the topics' directory, and the file if there is one. */
    public static void main(String[] args) throws InterruptedException {
        Stage.endWithParent();
        try (InputStream in = args.length > 1 ? new FileInputStream(args[1]) : seededFeed();
                ItchReader reader = new ItchReader(in);
                Slipring slipring = Slipring.connect(Path.of(args[0]))) {
            Topic feed = slipring.attach(MarketData.FEED);
            // The recorder and the book builder.
            while (feed.subscriberCount() < 2) {
                Thread.sleep(10);
            }
            replay(reader, feed.exclusivePublisher());
        } catch (FileNotFoundException e) {
            fail("cannot open " + e.getMessage());
        } catch (IOException e) {
            fail("cannot replay " + args[1] + ": " + e.getMessage() + ".");
        }
    }

    private static InputStream seededFeed() {
        return new ByteArrayInputStream(SeededFeed.generate(SEED, EVENTS));
    }

    private static void replay(ItchReader reader, Publisher publisher) throws IOException, InterruptedException {
        if (!reader.next()) {
            throw new IOException("it holds no ITCH 5.0 message");
        }
        do {
            DirectBuffer message = reader.message();
            int length = message.capacity();
            try (Claim claim = publisher.claim(length + Long.BYTES, MarketData.PATIENCE)) {
                claim.buffer().putBytes(0, message, 0, length);
                claim.buffer().putLong(length, System.nanoTime());
                claim.commit(Itch.locate(message), MarketData.PATIENCE);
            }
        } while (reader.next());
        publisher.publish(0, new byte[0], MarketData.PATIENCE);
        if (reader.skipped() > 0) {
            System.err.println("slipring-example: messages of unknown types skipped: " + reader.skipped());
        }
    }

    private static void fail(String problem) {
        System.err.println("slipring-example: " + problem.replaceAll("\\p{Cc}", "?"));
        System.exit(1);
    }
}
