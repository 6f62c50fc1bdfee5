/**
 * Subscriptions: readers, workers, retaining and waiting. Start at {@code Reader}.
 *
 * <p>It may use {@code wake} and the layers below that.
 */
@NullMarked
package dev.slipring.client.internal.subscribe;

import org.jspecify.annotations.NullMarked;
