/**
 * The Unix domain sockets by which publishers wake sleeping subscribers.
 *
 * <p>A waiting thread has a {@code Waiter}, with one {@code Listener} for all its topics in a directory. Each
 * subscription's {@code SocketFile} is a hard link to that listener, and its slot in the topic names the listener. A
 * publisher's {@code Waker} writes a byte to one of the {@code Connections} that its whole JVM keeps to that listener.
 * So descriptors grow with waiting threads, and not with publishers or topics.
 *
 * <p>It may use {@code tables} and the layers below that.
 */
@NullMarked
package dev.slipring.client.internal.wake;

import org.jspecify.annotations.NullMarked;
