/**
 * The demo, and the child processes that it starts.
 *
 * <p>It may use {@code options} and {@code terminal}.
 */
@NullMarked
package dev.slipring.cli.demo;

import org.jspecify.annotations.NullMarked;
