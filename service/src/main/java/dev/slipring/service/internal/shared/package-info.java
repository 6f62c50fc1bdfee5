/** What servers and callers share: the topic, each caller's file, and the proofs of who is alive. */
@NullMarked
package dev.slipring.service.internal.shared;

import org.jspecify.annotations.NullMarked;
