/**
 * The commands that manage topics and their subscriptions.
 *
 * <p>It may use {@code report} and the layers below that.
 */
@NullMarked
package dev.slipring.cli.command.topic;

import org.jspecify.annotations.NullMarked;
