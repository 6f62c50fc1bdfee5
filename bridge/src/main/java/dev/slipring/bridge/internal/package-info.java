/**
 * Carries a topic to another host over Aeron's reliable UDP. docs/bridge.md has the guarantees, and
 * docs/internals/bridge-protocol.md the framing.
 *
 * <ul>
 *   <li>A <em>link</em> is a sender's state for one destination, with its subscription to the source topic.
 *   <li>A <em>session</em> is one Aeron stream of a link, with the response channel that brings statuses back. It is
 *       never repaired: on any doubt the sender opens another, and starts again from what was acknowledged.
 *   <li>A <em>feed</em> is what a receiver knows of a link across its sessions, which is how it recognises repeats.
 * </ul>
 *
 * <p>Each end is one thread, which also runs the embedded media driver. Nothing here is thread-safe.
 */
@NullMarked
package dev.slipring.bridge.internal;

import org.jspecify.annotations.NullMarked;
