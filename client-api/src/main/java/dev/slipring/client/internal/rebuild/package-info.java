/**
 * Upgrading and resizing, which are one job: with every client locked out, copy a topic's contents into a draft and
 * rename that into place. Start at {@link dev.slipring.client.internal.rebuild.Rebuild}.
 *
 * <p>All that this release knows of format 1 is here. It may use every layer below the wiring.
 */
@NullMarked
package dev.slipring.client.internal.rebuild;

import org.jspecify.annotations.NullMarked;
