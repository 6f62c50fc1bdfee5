package dev.slipring.service.internal.shared;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.function.BooleanSupplier;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.AtomicBuffer;

/**
 * The words that make a topic a service, in the topic's header. A plain topic has zeros there.
 *
 * <pre>
 * 2560 magic   2568 version   2576 maximum length   2584 is idempotent   2592 callers so far   2600 servers so far
 * </pre>
 */
public final class ServiceHeader {
    static final int CALLERS = 2592;
    static final int SERVERS = 2600;

    private static final int START = 2560;
    private static final int VERSION = 2568;
    private static final int MAX_LENGTH = 2576;
    private static final int IDEMPOTENT = 2584;

    /** "SLIPSERV" */
    private static final long MAGIC = 0x5652455350494C53L;

    private static final long THIS_VERSION = 1;

    private ServiceHeader() {}

    /** Marks the draft of a topic's file, so that the topic is a service from the moment it appears. */
    static void write(FileChannel draft, int maxLength) throws IOException {
        ByteBuffer words = ByteBuffer.allocate(IDEMPOTENT - START).order(ByteOrder.LITTLE_ENDIAN);
        words.putLong(MAGIC).putLong(THIS_VERSION).putLong(maxLength).flip();
        while (words.hasRemaining()) {
            draft.write(words, (long) START + words.position());
        }
    }

    public static boolean isService(DirectBuffer topic) {
        return topic.getLong(START) == MAGIC;
    }

    public static boolean isIdempotent(DirectBuffer topic) {
        return topic.getLong(IDEMPOTENT) != 0;
    }

    /** Notes what a new server declares. Returns false, and changes nothing, if running ones declared otherwise. */
    static boolean declare(AtomicBuffer topic, boolean idempotent, BooleanSupplier hasServer) {
        // In this order: a server declares before it can be seen to run, so the word is no older than its declaration.
        if (hasServer.getAsBoolean() && (topic.getLongVolatile(IDEMPOTENT) != 0) != idempotent) {
            return false;
        }
        topic.putLongVolatile(IDEMPOTENT, idempotent ? 1 : 0);
        return true;
    }

    /** Checks a service's header, and returns the layout of its callers' files. */
    public static CallLayout layout(DirectBuffer topic, String name) {
        if (topic.getLong(VERSION) != THIS_VERSION) {
            throw new SlipringException(
                    Reason.NEWER_FORMAT,
                    "service '" + name + "' was created by a later release. Upgrade Slipring, or delete its topic.");
        }
        long maxLength = topic.getLong(MAX_LENGTH);
        if (maxLength < 1 || maxLength > CallLayout.MAX_LENGTH) {
            throw new SlipringException(
                    Reason.DAMAGED,
                    "service '" + name + "' is damaged: its maximum length is " + maxLength + ". Delete its topic.");
        }
        return new CallLayout((int) maxLength);
    }
}
