/**
 * The {@code compare} command. A <em>scenario</em> runs its <em>contenders</em> in one set of child JVMs, the
 * <em>nodes</em>. In each <em>round</em> every contender runs for one short <em>slice</em>. A <em>row</em> compares two
 * contenders round by round.
 */
@NullMarked
package dev.slipring.perf.compare;

import org.jspecify.annotations.NullMarked;
