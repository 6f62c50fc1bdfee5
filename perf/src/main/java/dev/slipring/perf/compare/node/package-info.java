/** What runs in the child JVMs of a comparison. */
@NullMarked
package dev.slipring.perf.compare.node;

import org.jspecify.annotations.NullMarked;
