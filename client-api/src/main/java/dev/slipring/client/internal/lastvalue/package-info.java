/**
 * The latest message of each tag: look-ups, snapshots, conflation, and the writer of the table.
 *
 * <p>It may use {@code subscribe} and the layers below that.
 */
@NullMarked
package dev.slipring.client.internal.lastvalue;

import org.jspecify.annotations.NullMarked;
