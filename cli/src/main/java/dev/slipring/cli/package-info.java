/**
 * The {@code slipring} command: its entry point, the list of commands, help and man pages.
 *
 * <p>It may use every package below it. Commands and the demo use {@code report}, {@code format}, {@code options} and
 * {@code terminal}, which are layers in that order, and never each other.
 */
@NullMarked
package dev.slipring.cli;

import org.jspecify.annotations.NullMarked;
