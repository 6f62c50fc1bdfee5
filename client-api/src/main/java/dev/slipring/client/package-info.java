/**
 * Off-heap messaging between JVM processes on one host. Start at {@link dev.slipring.client.Slipring}.
 *
 * <h2>Words</h2>
 *
 * <dl>
 *   <dt>topic
 *   <dd>One shared-memory file, with one order of entries that all its subscriptions agree on.
 *   <dt>entry
 *   <dd>What one cell of the topic's ring publishes: a message, or a batch of them.
 *   <dt>position
 *   <dd>An entry's place in that order. Positions only grow, and may have holes.
 *   <dt>arena, page, record
 *   <dd>A payload over 48 bytes is a record, which lies whole in the topic's arena. The arena is handed out in pages.
 *   <dt>hazard slot
 *   <dd>A word in the topic by which a reader keeps a record from being reused.
 *   <dt>client
 *   <dd>An open publisher or subscription. It is alive until it is closed or its process ends.
 *   <dt>lease
 *   <dd>A worker's hold on one entry of a work queue.
 * </dl>
 *
 * <h2>Threads</h2>
 *
 * <p>{@link dev.slipring.client.Slipring}, {@link dev.slipring.client.Topic} and all options and statistics are
 * thread-safe. A {@link dev.slipring.client.Publisher}, a {@link dev.slipring.client.Subscription} or a
 * {@link dev.slipring.client.WaitSet} serves one thread at a time: open one for each thread. Any thread may close a
 * publisher, a subscription or a retained message at any time.
 *
 * <p>The interfaces here are implemented by Slipring alone and may gain methods, except for the handlers.
 */
@NullMarked
package dev.slipring.client;

import org.jspecify.annotations.NullMarked;
