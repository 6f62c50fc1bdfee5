/**
 * Names, sizes, waits and the wording of failures, for every layer and for our other modules.
 *
 * <p>It may use only the public API.
 */
@NullMarked
package dev.slipring.client.internal.support;

import org.jspecify.annotations.NullMarked;
