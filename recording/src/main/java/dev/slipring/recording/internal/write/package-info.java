/** Appends, syncs, recovers and deletes segments. It starts no thread, and knows no topic. */
@NullMarked
package dev.slipring.recording.internal.write;

import org.jspecify.annotations.NullMarked;
