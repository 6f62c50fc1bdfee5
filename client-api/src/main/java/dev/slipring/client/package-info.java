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
 *   <dd>A payload too long for a cell is a record, which lies whole in the topic's arena. That is handed out in pages.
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
 * <p>{@link dev.slipring.client.Slipring}, {@link dev.slipring.client.Topic}, a shared
 * {@link dev.slipring.client.Publisher}, {@link dev.slipring.client.SubscriptionLoop} and all options and statistics
 * are thread-safe. An exclusive publisher, a {@link dev.slipring.client.Subscription}, a
 * {@link dev.slipring.client.Batch} or a {@link dev.slipring.client.WaitSet} serves one thread at a time, and a call
 * that overlaps another throws an {@link java.lang.IllegalStateException}. But any thread may at any time acknowledge,
 * add or remove a wait set's member, or close a publisher, a subscription, a wait set or a retained message.
 *
 * <p>The interfaces here are implemented by Slipring alone and may gain methods, except for the handlers.
 */
@NullMarked
package dev.slipring.client;

import org.jspecify.annotations.NullMarked;
