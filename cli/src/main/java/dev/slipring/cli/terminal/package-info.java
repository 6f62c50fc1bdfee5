/**
 * Standard streams, tables, and text made safe for a terminal.
 *
 * <p>It uses no other package of the command.
 */
@NullMarked
package dev.slipring.cli.terminal;

import org.jspecify.annotations.NullMarked;
