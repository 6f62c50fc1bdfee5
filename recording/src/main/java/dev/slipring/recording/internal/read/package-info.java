/** Finds and checks blocks, and tells damage from a torn tail and from retention. It changes no file. */
@NullMarked
package dev.slipring.recording.internal.read;

import org.jspecify.annotations.NullMarked;
