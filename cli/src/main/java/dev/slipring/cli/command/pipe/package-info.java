/**
 * The commands that move messages between a topic and a pipe.
 *
 * <p>It may use {@code report} and the layers below that.
 */
@NullMarked
package dev.slipring.cli.command.pipe;

import org.jspecify.annotations.NullMarked;
