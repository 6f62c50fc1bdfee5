/** Short programs to learn from. Run one with {@code bin/slipring-example NAME}. */
@NullMarked
package dev.slipring.examples;

import org.jspecify.annotations.NullMarked;
