/** Access to files. All that must outlast a power cut goes through {@code Disk}, which tests simulate. */
@NullMarked
package dev.slipring.recording.internal.disk;

import org.jspecify.annotations.NullMarked;
