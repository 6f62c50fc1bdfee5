package dev.slipring.examples.marketdata;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

class ItchReaderTest {
    private static final byte[] FEED = SeededFeed.generate(3, 2000);

    static byte[] gzip(byte[] plain) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(bytes)) {
            out.write(plain);
        }
        return bytes.toByteArray();
    }

    private static List<ByteBuffer> read(byte[] file) throws IOException {
        List<ByteBuffer> messages = new ArrayList<>();
        try (ItchReader reader = new ItchReader(new ByteArrayInputStream(file))) {
            while (reader.next()) {
                byte[] bytes = new byte[reader.message().capacity()];
                reader.message().getBytes(0, bytes);
                messages.add(ByteBuffer.wrap(bytes));
            }
        }
        return messages;
    }

    private static byte[] feedAfter(int... start) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Arrays.stream(start).forEach(bytes::write);
        bytes.writeBytes(FEED);
        return bytes.toByteArray();
    }

    @Test
    void gzipAndZeroLengthsChangeNothing() throws IOException {
        byte[] zeroed = FEED.clone();
        for (int at = 0; at < FEED.length; at += 2 + FEED[at + 1]) {
            zeroed[at + 1] = 0;
        }

        assertThat(read(FEED)).hasSize(2008).isEqualTo(read(zeroed)).isEqualTo(read(gzip(zeroed)));
    }

    @Test
    void unknownTypeIsSkippedOnlyWhereItsLengthIsGiven() throws IOException {
        assertThat(read(feedAfter(0, 3, 0xEE, 1, 2))).isEqualTo(read(FEED));
        assertThatIOException()
                .isThrownBy(() -> read(feedAfter(0, 1, 'z', 0, 0, 'z')))
                .withMessageContainingAll("offset 3", "unknown type 0x7a");
    }

    @Test
    void messageTooShortForItsTypeIsAnError() {
        assertThatIOException()
                .isThrownBy(() -> read(feedAfter(0, 5, 'A')))
                .withMessageContainingAll("offset 0", "needs 36");
    }

    @Test
    void everyCutInsideAMessageGivesItsOffset() {
        for (int length = 15; length < 14 + 41; length++) {
            byte[] cut = Arrays.copyOf(FEED, length);
            assertThatIOException().isThrownBy(() -> read(cut)).withMessageContainingAll("truncated", "offset 14,");
        }
    }

    @Test
    void cutGzipFileIsTruncatedToo() throws IOException {
        byte[] whole = gzip(FEED);
        for (int length : new int[] {2, 10, whole.length / 2, whole.length - 1}) {
            assertThatIOException()
                    .isThrownBy(() -> read(Arrays.copyOf(whole, length)))
                    .withMessageContainingAll("truncated", "of the uncompressed data");
        }
    }
}
