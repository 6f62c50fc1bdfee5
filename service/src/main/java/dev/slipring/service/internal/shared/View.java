package dev.slipring.service.internal.shared;

import java.nio.ByteBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A window that user code gets, on a caller's file or on private memory. It is emptied after each use, so the file can
 * be unmapped. A buffer that wraps it cannot be emptied; but wrapping asks for {@link #byteBuffer()}, and that leaves
 * the unmapping to the collector.
 */
public final class View extends UnsafeBuffer {
    private @Nullable CallFile file;

    public void show(CallFile source, int offset, int length) {
        if (file != source) {
            file = source;
        }
        wrap(source.buffer, offset, length);
    }

    public void show(UnsafeBuffer privateMemory, int length) {
        if (file != null) {
            file = null;
        }
        wrap(privateMemory, 0, length);
    }

    @Override
    public @Nullable ByteBuffer byteBuffer() {
        CallFile shown = file;
        if (shown != null) {
            shown.escape();
        }
        return super.byteBuffer();
    }
}
