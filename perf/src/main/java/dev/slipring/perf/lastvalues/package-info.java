/** {@code slipring-perf last-values}: the speed of look-ups and snapshots. */
@NullMarked
package dev.slipring.perf.lastvalues;

import org.jspecify.annotations.NullMarked;
