package dev.slipring.recording.internal.write;

import java.io.IOException;

/** A write found no room. Nothing has changed, and the same call can be made again. */
public final class DiskFull extends IOException {
    private static final long serialVersionUID = 1;

    DiskFull(IOException cause) {
        super(cause.getMessage(), cause);
    }
}
