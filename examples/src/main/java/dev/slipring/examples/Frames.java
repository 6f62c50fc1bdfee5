package dev.slipring.examples;

import dev.slipring.broker.Broker;
import dev.slipring.client.Claim;
import dev.slipring.client.Publisher;
import dev.slipring.client.RetainedMessage;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;

/**
 * Sends 100 frames of 1 MiB through an arena of 8 MiB, and copies none. Each is drawn in shared memory and read there.
 * The reader retains the first, which stays intact while the rest of the arena is reused over and over.
 */
public final class Frames {
    private static final String TOPIC = "example-frames";
    private static final int FRAMES = 100;
    private static final int FRAME_BYTES = 1024 * 1024;
    private static final Duration TIMEOUT = Duration.ofSeconds(10);

    private Frames() {}

    public static void main(String[] args) throws InterruptedException {
        try (Broker broker = Broker.embedded();
                Slipring slipring = Slipring.connect()) {
            broker.ensureTopic(TOPIC);
            try (Topic topic = slipring.attach(TOPIC)) {
                film(topic.exclusivePublisher(), topic.subscribe());
            }
            broker.deleteTopic(TOPIC, false);
        }
    }

    private static void film(Publisher camera, Subscription viewer) throws InterruptedException {
        List<RetainedMessage> kept = new ArrayList<>();
        shoot(camera, 1);
        viewer.poll(frame -> kept.add(frame.retain()), 1, TIMEOUT);

        try (RetainedMessage first = kept.get(0)) {
            for (int number = 2; number <= FRAMES; number++) {
                shoot(camera, number);
                viewer.poll(frame -> show(frame.tag(), frame.payload()), 1, TIMEOUT);
            }
            System.out.println("the retained frame still has brightness " + brightness(first.payload()));
        }
    }

    /** Draws a frame in place. If drawing threw, closing the claim would abort it, and no reader would see it. */
    private static void shoot(Publisher camera, int number) throws InterruptedException {
        try (Claim claim = camera.claim(FRAME_BYTES, TIMEOUT)) {
            claim.buffer().setMemory(0, FRAME_BYTES, (byte) number);
            claim.commit(number, TIMEOUT);
        }
    }

    private static void show(int number, DirectBuffer pixels) {
        if (number % 25 == 0) {
            System.out.println("frame " + number + " has brightness " + brightness(pixels));
        }
    }

    private static long brightness(DirectBuffer pixels) {
        long sum = 0;
        for (int i = 0; i < pixels.capacity(); i++) {
            sum += Byte.toUnsignedInt(pixels.getByte(i));
        }
        return sum / pixels.capacity();
    }
}
