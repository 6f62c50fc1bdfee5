/**
 * Messages as lines, hex, JSON lines or prefixed bytes, read and written.
 *
 * <p>It may use {@code options} and {@code terminal}.
 */
@NullMarked
package dev.slipring.cli.format;

import org.jspecify.annotations.NullMarked;
