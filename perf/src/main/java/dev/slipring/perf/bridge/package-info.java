/** Measures the bridge against plain Aeron on the same link. */
@NullMarked
package dev.slipring.perf.bridge;

import org.jspecify.annotations.NullMarked;
