/**
 * Publishers, claims and batches. Start at {@code TopicPublisher}.
 *
 * <p>It may use {@code inspect}, to say who holds a publisher back, and the layers below that.
 */
@NullMarked
package dev.slipring.client.internal.publish;

import org.jspecify.annotations.NullMarked;
