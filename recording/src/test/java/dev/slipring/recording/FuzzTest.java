package dev.slipring.recording;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.recording.internal.format.Header;
import dev.slipring.recording.internal.format.Layout;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Spoils a recording's files at random. {@code -Dfuzz.rounds} and {@code -Dfuzz.seed} make a longer search. */
class FuzzTest extends Fixture {
    private static final int ROUNDS = Integer.getInteger("fuzz.rounds", 300);
    private static final long SEED = Long.getLong("fuzz.seed", 1);
    private static final long[] EDGES = {
        0,
        1,
        2,
        3,
        8,
        -1,
        -2,
        1 << 28,
        Integer.MAX_VALUE,
        Integer.MIN_VALUE,
        Layout.MAX_SEGMENT,
        Long.MAX_VALUE,
        Long.MIN_VALUE
    };

    private final Map<Path, byte[]> sound = new TreeMap<>();

    @BeforeEach
    void recordTwoTopics() throws Exception {
        for (int segment = 0; segment < 4; segment++) {
            if (segment == 2) {
                deleteTopic();
            }
            if (segment % 2 == 0) {
                createTopic(SMALL);
            }
            try (Recorder recorder = record()) {
                publishAndSync(5, 13);
                publishBatch(4, 60);
                publishAndSync(segment == 1 ? 40 : 2, 2000);
            }
        }
        try (Replay replay = open(ALL.named("a"))) {
            replay.poll(m -> {}, 7);
        }
        try (Stream<Path> files = Files.walk(directory)) {
            for (Path file : files.filter(
                            f -> Files.isRegularFile(f) && !f.toString().endsWith(".lock"))
                    .toList()) {
                sound.put(file, Files.readAllBytes(file));
            }
        }
    }

    @Test
    void spoiltFilesNeverGiveWrongBytesOrASilentGap() throws Exception {
        for (int round = 0; round < ROUNDS; round++) {
            Random random = new Random(SEED * 1_000_003 + round);
            for (int change = random.nextInt(3); change >= 0; change--) {
                // Without the mark, nothing tells a missing end of the recording from its true end.
                Path file = pick(random);
                if (!file.equals(layout.mark())) {
                    spoil(file, random);
                }
            }
            List<Integer> read = replay(ALL.skipDamaged());
            assertThat(read).as("round " + round).isSorted().doesNotHaveDuplicates();
            if (!causes().contains(Gap.Cause.DAMAGED)) {
                assertThat(read).as("round " + round).hasSize(published);
            }
            assertThat(Recording.open(directory).verify(gap -> {}))
                    .as("round " + round)
                    .isEqualTo(read.size());
            restore();
        }
    }

    @Test
    void nonsenseUnderSoundChecksumsNeitherCrashesNorHangs() throws Exception {
        for (int round = 0; round < ROUNDS; round++) {
            Random random = new Random(SEED * 1_000_003 + round);
            for (int change = random.nextInt(3); change >= 0; change--) {
                Path file = pick(random);
                if (random.nextInt(5) == 0) {
                    spoil(file, random);
                } else {
                    forge(file, random);
                }
            }
            Instant recently = Instant.now().minusMillis(random.nextInt(2000));
            List<ReplayOptions> starts = new ArrayList<>(List.of(
                    ALL,
                    ALL.from(random.nextInt(12)),
                    ALL.from(recently),
                    ALL.topicId(1).from(1)));
            if (round % 25 == 0) {
                starts.add(ALL.named("a"));
            }
            for (ReplayOptions start : starts) {
                survive(round, () -> {
                    try (Replay replay = open(start.skipDamaged().onGap(gap -> {}))) {
                        for (int polls = 0; !replay.isFinished(); polls++) {
                            assertThat(polls).isLessThan(1000);
                            replay.poll(m -> m.payload().getBytes(0, new byte[m.length()]), 100);
                        }
                    }
                });
            }
            survive(round, () -> Recording.open(directory).info());
            survive(round, () -> Recording.open(directory).verify(gap -> {}));
            restore();
        }
    }

    private static void survive(int round, Runnable reader) {
        try {
            reader.run();
        } catch (SlipringException refused) {
            assertThat(refused.reason()).as("round " + round + ": " + refused).isNotIn(Reason.IO, Reason.LIMIT_REACHED);
        } catch (RuntimeException e) {
            throw new AssertionError("round " + round, e);
        }
    }

    private Path pick(Random random) {
        List<Path> files = sound.keySet().stream()
                .filter(file -> sound.get(file).length > 0)
                .toList();
        return files.get(random.nextInt(files.size()));
    }

    private void restore() throws IOException {
        for (Map.Entry<Path, byte[]> file : sound.entrySet()) {
            if (!Files.exists(file.getKey()) || !Arrays.equals(Files.readAllBytes(file.getKey()), file.getValue())) {
                Files.write(file.getKey(), file.getValue());
            }
        }
    }

    private void spoil(Path file, Random random) throws IOException {
        byte[] bytes = sound.get(file).clone();
        int at = random.nextInt(bytes.length);
        int length = 1 + random.nextInt(Math.min(bytes.length - at, 5000));
        switch (random.nextInt(7)) {
            case 0 -> bytes[at] ^= (byte) (1 << random.nextInt(8));
            case 1 -> Arrays.fill(bytes, at, at + length, (byte) -random.nextInt(2));
            case 2 -> System.arraycopy(bytes, random.nextInt(bytes.length - length + 1), bytes, at, length);
            case 3 -> bytes = Arrays.copyOf(bytes, random.nextInt(2 * bytes.length));
            case 4 -> bytes = sound.get(pick(random));
            case 5 -> bytes = payload(at, length);
            default -> {
                Files.deleteIfExists(file);
                return;
            }
        }
        Files.write(file, bytes);
    }

    /** Changes a field of a header, a frame, the mark or a place, and makes the checksums agree. */
    private void forge(Path file, Random random) throws IOException {
        byte[] bytes = sound.get(file).clone();
        ByteBuffer fields = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        boolean segment = file.toString().endsWith(".segment");
        List<Integer> blocks = new ArrayList<>(List.of(0));
        for (int at = 0; segment && at < bytes.length; at += Header.BYTES + fields.getInt(at + 60)) {
            blocks.add(at);
        }
        int block = blocks.get(random.nextInt(blocks.size()));
        int at = Math.min(block + 4 * random.nextInt(segment ? 40 : 22), bytes.length - Long.BYTES);
        long value = random.nextBoolean()
                ? EDGES[random.nextInt(EDGES.length)]
                : fields.getLong(at) + random.nextInt(19) - 9;
        if (random.nextBoolean()) {
            fields.putLong(at, value);
        } else {
            fields.putInt(at, (int) value);
        }
        if (segment) {
            mendChecksums(bytes, block);
        } else if (!file.toString().endsWith(".index")) {
            fields.putInt(76, checksum(bytes, 0, 76));
            fields.putLong(112, Long.MAX_VALUE).putInt(124, checksum(bytes, 0, 124));
        }
        Files.write(file, bytes);
    }

    static void mendChecksums(byte[] bytes, int block) {
        ByteBuffer fields = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        int body = fields.getInt(block + 60);
        if (body >= 0 && body <= bytes.length - block - Header.BYTES) {
            fields.putInt(block + 72, checksum(bytes, block + Header.BYTES, body));
        }
        fields.putInt(block + 76, checksum(bytes, block, 76));
    }

    private static int checksum(byte[] bytes, int from, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, from, length);
        return (int) crc.getValue();
    }
}
