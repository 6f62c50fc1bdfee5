package dev.slipring.client;

import java.nio.ByteBuffer;
import java.time.Duration;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Publishes messages to a topic. A shared publisher is safe for any number of threads, and keeps each one's order. An
 * exclusive one is for one thread at a time, and a call that overlaps another throws an {@link IllegalStateException}.
 * Any thread may close either.
 *
 * <p>A message is a payload and a 32-bit tag of the caller's choice. Once a call has returned a position, every
 * lossless subscription gets the message, whichever process dies afterwards.
 *
 * <p>The {@code try} methods never wait for another process, and are wait-free on an exclusive publisher. The others
 * wait for room, and throw a {@link SlipringException} that names who held them back if the time runs out. Those that
 * wait are served in turn, and other calls give way to them. Nothing is published by a call that fails. A payload
 * longer than {@link TopicOptions#maxMessageLength()} is always an exception.
 */
public interface Publisher extends AutoCloseable {
    /** Returned in place of a position when unread or retained messages leave no room. Try again later. */
    long BACK_PRESSURED = -1;

    /** Publishes an array. Returns the position, or {@link #BACK_PRESSURED}. */
    long tryPublish(int tag, byte[] payload);

    /** Publishes a buffer's remaining bytes, without moving it. Returns the position, or {@link #BACK_PRESSURED}. */
    long tryPublish(int tag, ByteBuffer payload);

    /** Publishes part of a buffer. Returns the position, or {@link #BACK_PRESSURED}. */
    long tryPublish(int tag, DirectBuffer payload, int offset, int length);

    /** Publishes an array, waiting for room. Returns the position. */
    long publish(int tag, byte[] payload, Duration timeout) throws InterruptedException;

    /** Publishes a buffer's remaining bytes, without moving it, waiting for room. Returns the position. */
    long publish(int tag, ByteBuffer payload, Duration timeout) throws InterruptedException;

    /** Publishes part of a buffer, waiting for room. Returns the position. */
    long publish(int tag, DirectBuffer payload, int offset, int length, Duration timeout) throws InterruptedException;

    /**
     * Reserves space to write a message in place, or returns null if there is no room. The claim takes its position
     * only when committed, so it holds nobody up. Until it ends, the calling thread can publish nothing else through
     * this publisher, nor can any thread through an exclusive one.
     */
    @Nullable
    Claim tryClaim(int length);

    /** As {@link #tryClaim}, waiting for room. */
    Claim claim(int length, Duration timeout) throws InterruptedException;

    /** Returns the calling thread's batch on this publisher, emptied. */
    Batch batch();

    /**
     * Detaches, and aborts an open claim. If another thread is in a call or a claim, that thread detaches after it. A
     * shared publisher that is no longer reachable is closed after the next garbage collection.
     */
    @Override
    void close();
}
