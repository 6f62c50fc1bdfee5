/**
 * The Unix domain sockets by which publishers wake sleeping subscribers.
 *
 * <p>It may use {@code tables} and the layers below that.
 */
@NullMarked
package dev.slipring.client.internal.wake;

import org.jspecify.annotations.NullMarked;
