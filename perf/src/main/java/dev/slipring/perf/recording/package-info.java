/** Recording and replay, beside Chronicle Queue, Aeron Archive and a plain file. */
@NullMarked
package dev.slipring.perf.recording;

import org.jspecify.annotations.NullMarked;
