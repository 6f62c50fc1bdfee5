package dev.slipring.perf.compare.transport;

import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.BytesStore;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.wire.DocumentContext;
import org.agrona.concurrent.UnsafeBuffer;

/** Chronicle Queue, with raw bytes in place of a wire format, read in place. Its file only grows. */
final class ChronicleTransport implements Transport {
    private final Site site;

    ChronicleTransport(Site site) {
        this.site = site;
    }

    private ChronicleQueue queue(String channel) {
        return ChronicleQueue.singleBuilder(site.directory().resolve(channel)).build();
    }

    @Override
    public Receiver receiver(String channel, Verifier verifier) {
        ExcerptTailer tailer = queue(channel).createTailer();
        tailer.singleThreadedCheckDisabled(true);
        UnsafeBuffer view = new UnsafeBuffer();
        return limit -> {
            int count = 0;
            while (count < limit && readOne(tailer, view, verifier)) {
                count++;
            }
            return count;
        };
    }

    private static boolean readOne(ExcerptTailer tailer, UnsafeBuffer view, Verifier verifier) {
        try (DocumentContext document = tailer.readingDocument()) {
            if (!document.isPresent()) {
                return false;
            }
            Bytes<?> bytes = document.wire().bytes();
            view.wrap(bytes.addressForRead(bytes.readPosition()), (int) bytes.readRemaining());
            verifier.accept(view, 0, view.capacity());
            return true;
        }
    }

    @Override
    public Sender sender(String channel) {
        ExcerptAppender appender = queue(channel).createAppender();
        appender.singleThreadedCheckDisabled(true);
        Payload payload = site.payload();
        BytesStore<?, ?> staged = BytesStore.wrap(payload.stage(0, 0).byteBuffer());
        return (header, time) -> {
            payload.stage(header, time);
            appender.writeBytes(staged);
            return true;
        };
    }
}
