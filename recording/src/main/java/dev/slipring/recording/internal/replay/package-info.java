/** The replay: from disk, from the live topic, and the place that a named one keeps. */
@NullMarked
package dev.slipring.recording.internal.replay;

import org.jspecify.annotations.NullMarked;
