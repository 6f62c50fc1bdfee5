package dev.slipring.perf.compare.node;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import io.aeron.Aeron;
import io.aeron.Publication;
import io.aeron.logbuffer.BufferClaim;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** A child JVM that is there to be stopped or killed. It replies once it holds what its command names. */
public final class Victim {
    public static final String TOPIC = "topic";
    public static final String GROUP = "workers";
    public static final int AERON_STREAM = 1;
    public static final int MESSAGE_BYTES = 32;

    private static final int WARM_UP_MESSAGES = 100_000;

    private Victim() {}

    /** Takes the directory of the topic, or of Aeron's driver. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Parent parent = new Parent();
        String part = parent.next()[0];
        if (part.equals("aeron-claim")) {
            claimInAeron(arguments[0]);
            hold(parent);
        }
        Topic topic = Slipring.connect(Path.of(arguments[0])).attach(TOPIC);
        switch (part) {
            case "publish" -> publishForEver(topic.publisher(), parent);
            case "subscribe" -> {
                topic.subscribe();
                hold(parent);
            }
            case "work" -> {
                Subscription worker = topic.subscribe(SubscriptionOptions.group(GROUP));
                worker.poll(job -> hold(parent), 1, Duration.ofMinutes(1));
            }
            default -> throw new IllegalArgumentException("no such part: " + part);
        }
    }

    private static void publishForEver(Publisher publisher, Parent parent) throws IOException {
        byte[] message = new byte[MESSAGE_BYTES];
        for (long count = 0; ; count++) {
            publisher.tryPublish(0, message);
            if (count == WARM_UP_MESSAGES) {
                parent.reply("");
            }
        }
    }

    private static void claimInAeron(String directory) {
        Publication publication = Aeron.connect(new Aeron.Context().aeronDirectoryName(directory))
                .addPublication("aeron:ipc", AERON_STREAM);
        BufferClaim claim = new BufferClaim();
        while (publication.tryClaim(MESSAGE_BYTES, claim) < 0) {
            Thread.yield();
        }
    }

    private static void hold(Parent parent) {
        try {
            parent.reply("");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        while (true) {
            LockSupport.park();
        }
    }
}
