/** The bytes of a recording, as docs/internals/recording-format.md gives them. It uses only {@code disk}. */
@NullMarked
package dev.slipring.recording.internal.format;

import org.jspecify.annotations.NullMarked;
