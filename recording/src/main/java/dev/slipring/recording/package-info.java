/**
 * Records a topic to disk, and replays it. Start with {@link dev.slipring.recording.Recorder} and
 * {@link dev.slipring.recording.Recording}.
 */
@NullMarked
package dev.slipring.recording;

import org.jspecify.annotations.NullMarked;
