/**
 * Files, and the threads that use them. All that must outlast a power cut goes through {@code Disk}, which tests
 * simulate.
 */
@NullMarked
package dev.slipring.recording.internal.disk;

import org.jspecify.annotations.NullMarked;
