/** The caller's side: sending calls, waiting for them, and deciding their outcomes. It may use {@code shared}. */
@NullMarked
package dev.slipring.service.internal.call;

import org.jspecify.annotations.NullMarked;
