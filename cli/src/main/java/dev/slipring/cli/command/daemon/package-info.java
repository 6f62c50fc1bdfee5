/**
 * The commands that run until they are stopped, and their configuration.
 *
 * <p>It may use {@code report} and the layers below that.
 */
@NullMarked
package dev.slipring.cli.command.daemon;

import org.jspecify.annotations.NullMarked;
