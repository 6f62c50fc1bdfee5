/** The server's side: taking calls, answering them, and cleaning up after callers. It may use {@code shared}. */
@NullMarked
package dev.slipring.service.internal.serve;

import org.jspecify.annotations.NullMarked;
