package dev.slipring.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;

/**
 * Format 2 as docs/internals/file-format.md has it, with no help from the code that implements it. Files like this one
 * exist, so a change that breaks this test needs a migration.
 */
class FileFormatTest extends TopicFixture {
    // 8 cells, 256 pages of 256 bytes, 2 publishers, 2 subscriptions, 1 retained message.
    private static final int SUBSCRIPTIONS = 3 * 4096;
    private static final int PAGE_TABLE = 10 * 4096;
    private static final int CELLS = 19 * 4096;
    private static final int ARENA = 20 * 4096;
    private static final long READY_IN_LAP_1 = 1 << 14 | 1 << 12;

    private final ByteBuffer file = ByteBuffer.allocate(ARENA + 65_536).order(ByteOrder.LITTLE_ENDIAN);

    private void writeHeader() {
        file.put("SLIPRING".getBytes(US_ASCII)).putInt(2).putInt(0).putLong(42);
        file.putInt(8)
                .putInt(65_536)
                .putInt(256)
                .putInt(2)
                .putInt(2)
                .putInt(1)
                .putLong(0)
                .putInt(64);
        CRC32 crc = new CRC32();
        crc.update(file.array(), 0, 252);
        file.putInt(252, (int) crc.getValue());
    }

    /** A short message, a hole, a record and a batch. The hint of write stays at 0, as it may. */
    private void writeEntries() {
        file.putLong(1024, 4);
        file.position(CELLS).putLong(READY_IN_LAP_1).putInt(48).putInt(10).put(pattern(10, 48));
        file.position(CELLS + 64).putLong(1 << 14);
        file.position(CELLS + 128)
                .putLong(READY_IN_LAP_1)
                .putInt(100)
                .putInt(11)
                .putLong(64);
        file.position(ARENA + 64).put(pattern(11, 100));
        file.position(PAGE_TABLE + 256).putLong(3 << 2 | 3).putLong(192);
        file.position(CELLS + 192).putLong(READY_IN_LAP_1).putInt(1 << 31 | 32).putInt(2);
        file.putInt(8).putInt(12).put(pattern(12, 8)).putInt(5).putInt(13).put(pattern(13, 5));
    }

    /** A durable subscription that has acknowledged the first message of the batch. */
    private void writeDurable() {
        file.putLong(1280, 1);
        file.position(SUBSCRIPTIONS).putLong(4 << 16 | 4).putLong(3).putLong(3L << 26 | 1);
        file.position(SUBSCRIPTIONS + 128).putLong(1).putLong(5).put("audit".getBytes(US_ASCII));
    }

    @Test
    void fileWrittenFromTheDescriptionOpensWhole() throws IOException {
        writeHeader();
        writeEntries();
        writeDurable();
        Files.write(directory.resolve("t.topic"), file.array());

        Topic topic = slipring.attach("t");
        assertThat(topic.id()).isEqualTo(42);
        assertThat(topic.options())
                .isEqualTo(SMALL.cells(8).maxPublishers(2).maxSubscriptions(2).maxRetained(1));
        publish(topic.publisher(), 14, 15, 64);
        assertThat(pollAll(topic.subscribe(SubscriptionOptions.lossless().fromEarliest())))
                .isEqualTo(range(10, 15));
        assertThat(pollAll(topic.subscribe(SubscriptionOptions.durable("audit"))))
                .containsExactly(13, 14);

        ByteBuffer written = ByteBuffer.wrap(Files.readAllBytes(directory.resolve("t.topic")))
                .order(ByteOrder.LITTLE_ENDIAN)
                .position(CELLS + 256);
        assertThat(written.getLong()).isEqualTo(READY_IN_LAP_1 | 1);
        assertThat(new int[] {written.getInt(), written.getInt(), written.getInt(), written.getInt()})
                .containsExactly(64, 14, 192, 0);
    }
}
