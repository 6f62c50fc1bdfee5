/** The recorder: its threads, and its subscription to one topic after another. */
@NullMarked
package dev.slipring.recording.internal.record;

import org.jspecify.annotations.NullMarked;
