/**
 * The commands that show how topics and the host are doing.
 *
 * <p>It may use {@code report} and the layers below that.
 */
@NullMarked
package dev.slipring.cli.command.monitor;

import org.jspecify.annotations.NullMarked;
