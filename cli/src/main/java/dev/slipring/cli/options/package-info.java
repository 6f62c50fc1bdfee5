/**
 * What all commands share: common options, converters, failures and exit codes.
 *
 * <p>It may use {@code terminal}.
 */
@NullMarked
package dev.slipring.cli.options;

import org.jspecify.annotations.NullMarked;
