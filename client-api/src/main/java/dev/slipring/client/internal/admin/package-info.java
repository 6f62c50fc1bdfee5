/**
 * What brokers and tools may do beyond the public API: create, delete and check topics, and hold a role by lock. With
 * {@code support}, it is all that the broker, the bridge and the command see of the client's internals.
 *
 * <p>It may use every other package of the client.
 */
@NullMarked
package dev.slipring.client.internal.admin;

import org.jspecify.annotations.NullMarked;
