package dev.slipring.client.internal.admin;

import dev.slipring.client.Publisher;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.Subscription;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.os.FileSystemLimits;
import dev.slipring.client.internal.support.Backoff;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.tables.Sleepers;
import dev.slipring.client.internal.wake.Sockets;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Finds out whether topics work in a directory by using one: a scratch topic, which it deletes again. */
public final class Trial {
    private static final TopicOptions SCRATCH = TopicOptions.defaults()
            .cells(8)
            .arenaBytes(64 << 10)
            .maxPublishers(1)
            .maxSubscriptions(1)
            .maxRetained(1);

    private static final Duration PATIENCE = Duration.ofSeconds(20);
    private static final int PAYLOAD_BYTES = 1000;

    private Trial() {}

    /** Returns the bytes that this user may still fill, or -1 if the file system reports no size. */
    public static long freeBytes(Path directory) {
        long free = FileSystemLimits.freeBytes(directory);
        return free == FileSystemLimits.UNKNOWN ? -1 : free;
    }

    /** See {@link FileSystemLimits#whyUnfit}. */
    public static @Nullable String whyUnfit(Path directory) {
        return FileSystemLimits.whyUnfit(directory);
    }

    /**
     * Publishes a message to a sleeping subscriber, in a directory that exists.
     *
     * @return null if the publisher woke it, and otherwise why it had to wake by its timer
     * @throws SlipringException if a topic cannot be created or used there
     */
    public static @Nullable String run(Path directory) throws InterruptedException {
        String name = "doctor-"
                + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextInt());
        TopicStore store = new TopicStore(directory);
        if (!store.create(name, SCRATCH, Sharing.PRIVATE)) {
            return run(directory);
        }
        try (AttachedTopic topic =
                AttachedTopic.attach(new TopicDirectory(directory), name, Duration.ZERO, closed -> {})) {
            return exchange(topic);
        } finally {
            store.delete(name, true);
        }
    }

    private static @Nullable String exchange(AttachedTopic topic) throws InterruptedException {
        byte[] payload = new byte[PAYLOAD_BYTES];
        ThreadLocalRandom.current().nextBytes(payload);
        Publisher publisher = topic.exclusivePublisher();
        Subscription subscription = topic.subscribe();
        FutureTask<byte[]> received = new FutureTask<>(() -> {
            byte[] bytes = new byte[PAYLOAD_BYTES];
            subscription.poll(message -> message.payload().getBytes(0, bytes), 1, PATIENCE);
            return bytes;
        });
        Thread sleeper = new Thread(received, "slipring-doctor");
        sleeper.setDaemon(true);
        sleeper.start();

        SharedTopic shared = topic.shared();
        String problem = whyNoSocket(shared);
        Backoff backoff = new Backoff();
        backoff.start(PATIENCE);
        while (problem == null && !received.isDone() && !topic.call(() -> isAsleep(shared))) {
            problem = backoff.pause() ? null : "the subscriber did not get to listen on its socket";
        }
        publisher.publish(0, payload, PATIENCE);
        try {
            if (!Arrays.equals(received.get(), payload)) {
                throw shared.failure(Reason.IO, "did not deliver the message that was published to it.");
            }
        } catch (ExecutionException e) {
            throw new SlipringException(Reason.IO, "cannot receive a message: " + e.getCause(), e.getCause());
        }
        return problem;
    }

    private static boolean isAsleep(SharedTopic topic) {
        return Sleepers.anyIn(topic.sleepers.word()) && topic.sleepers.address(topic.layout.firstSubscriber()) != 0;
    }

    /** Waking hides its failures from subscribers and publishers, so the same steps are taken here in the open. */
    private static @Nullable String whyNoSocket(SharedTopic topic) {
        Path socket = topic.sideFiles.socket(topic.layout.clients() + 1);
        try (ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            Sockets.at(socket, listener::bind);
            topic.sideFiles.access().applyTo(socket);
            Sockets.at(socket, address -> SocketChannel.open(address).close());
            Files.delete(socket);
            return null;
        } catch (IOException | UnsupportedOperationException e) {
            return "no Unix domain socket can be used in " + topic.sideFiles.directory() + ": " + e.getMessage();
        }
    }
}
