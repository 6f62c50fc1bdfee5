/** {@code slipring-perf soak} and {@code many-topics}: what a JVM holds as topics and clients come and go. */
@NullMarked
package dev.slipring.perf.soak;

import org.jspecify.annotations.NullMarked;
