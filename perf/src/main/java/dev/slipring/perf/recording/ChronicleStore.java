package dev.slipring.perf.recording;

import java.nio.file.Path;
import java.util.Objects;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.wire.DocumentContext;
import org.agrona.concurrent.UnsafeBuffer;

/** Chronicle Queue as it comes, with raw bytes in place of a wire format, read in place. */
final class ChronicleStore implements Store {
    private final Path directory;
    private final ChronicleQueue queue;
    private final ExcerptAppender appender;

    ChronicleStore(Path directory) {
        this.directory = directory;
        queue = ChronicleQueue.singleBuilder(directory).build();
        appender = queue.createAppender();
        appender.singleThreadedCheckDisabled(true);
    }

    @Override
    public void record(UnsafeBuffer message, int count) {
        BytesStore<?, ?> bytes = BytesStore.wrap(message.byteBuffer());
        for (int number = 0; number < count; number++) {
            Tally.number(message, number);
            appender.writeBytes(bytes);
        }
    }

    @Override
    public long replay(Tally tally, int count) {
        // A replay opens the files anew. Beside the appender it would find every page already mapped.
        queue.close();
        System.gc();

        UnsafeBuffer view = new UnsafeBuffer();
        try (ChronicleQueue reopened = ChronicleQueue.singleBuilder(directory).build();
                ExcerptTailer tailer = reopened.createTailer()) {
            tailer.singleThreadedCheckDisabled(true);
            long start = System.nanoTime();
            while (tally.count() < count) {
                try (DocumentContext document = tailer.readingDocument()) {
                    Bytes<?> bytes = Objects.requireNonNull(document.wire()).bytes();
                    view.wrap(bytes.addressForRead(bytes.readPosition()), (int) bytes.readRemaining());
                    tally.accept(view, 0, view.capacity());
                }
            }
            return System.nanoTime() - start;
        }
    }

    @Override
    public void close() {
        queue.close();
    }
}
