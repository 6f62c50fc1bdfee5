/** The {@code slipring-perf} command: benchmarks and stress tests. */
@NullMarked
package dev.slipring.perf;

import org.jspecify.annotations.NullMarked;
