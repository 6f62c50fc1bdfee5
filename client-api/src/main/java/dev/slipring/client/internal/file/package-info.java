/**
 * A topic's file: its layout and header, and finding, opening and mapping it.
 *
 * <p>It may use {@code os} and {@code support}.
 */
@NullMarked
package dev.slipring.client.internal.file;

import org.jspecify.annotations.NullMarked;
