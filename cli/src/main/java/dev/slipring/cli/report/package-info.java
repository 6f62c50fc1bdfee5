/**
 * A topic's state as text, JSON or a screen.
 *
 * <p>It may use {@code format}, {@code options} and {@code terminal}.
 */
@NullMarked
package dev.slipring.cli.report;

import org.jspecify.annotations.NullMarked;
