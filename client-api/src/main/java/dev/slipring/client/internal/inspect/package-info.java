/**
 * Looks at a whole topic: statistics, drains, and the checker of its invariants.
 *
 * <p>It may use {@code lastvalue} and the layers below that.
 */
@NullMarked
package dev.slipring.client.internal.inspect;

import org.jspecify.annotations.NullMarked;
