package dev.slipring.client.internal.subscribe;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.internal.os.Mapping;
import dev.slipring.memory.internal.FixedBuffer;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PayloadViewTest {
    private static final int CAPACITY = 64;

    private final UnsafeBuffer fixed = new FixedBuffer(ByteBuffer.allocateDirect(CAPACITY));

    private static List<BiFunction<DirectBuffer, Integer, Object>> getters() {
        List<BiFunction<DirectBuffer, Integer, Object>> getters = new ArrayList<>(List.of(
                DirectBuffer::getByte,
                DirectBuffer::getShort,
                DirectBuffer::getChar,
                DirectBuffer::getInt,
                DirectBuffer::getLong,
                DirectBuffer::getFloat,
                DirectBuffer::getDouble));
        for (ByteOrder order : List.of(BIG_ENDIAN, LITTLE_ENDIAN)) {
            getters.add((buffer, index) -> buffer.getShort(index, order));
            getters.add((buffer, index) -> buffer.getChar(index, order));
            getters.add((buffer, index) -> buffer.getInt(index, order));
            getters.add((buffer, index) -> buffer.getLong(index, order));
            getters.add((buffer, index) -> buffer.getFloat(index, order));
            getters.add((buffer, index) -> buffer.getDouble(index, order));
        }
        return getters;
    }

    private static List<Object> readAll(DirectBuffer buffer) {
        List<Object> results = new ArrayList<>();
        int[] indexes = IntStream.concat(IntStream.range(-9, 30), IntStream.of(Integer.MIN_VALUE, Integer.MAX_VALUE))
                .toArray();
        for (BiFunction<DirectBuffer, Integer, Object> getter : getters()) {
            for (int index : indexes) {
                try {
                    results.add(getter.apply(buffer, index));
                } catch (IndexOutOfBoundsException e) {
                    results.add("refused");
                }
            }
        }
        return results;
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void readsAndRefusesWhatAnAgronaBufferOfTheSameRangeDoes(boolean byAddress) {
        byte[] bytes = new byte[CAPACITY];
        new Random(1).nextBytes(bytes);
        fixed.putBytes(0, bytes);
        PayloadView view = new PayloadView(byAddress ? fixed : new UnsafeBuffer(bytes));
        for (int length : new int[] {0, 1, 7, 8, 21}) {
            view.moveTo(11, length);
            assertThat(readAll(view)).isEqualTo(readAll(new UnsafeBuffer(bytes, 11, length)));
        }
    }

    @Test
    void windowCannotLeaveTheMapping() {
        PayloadView view = new PayloadView(fixed);
        view.moveTo(CAPACITY - 8, 8);
        int[][] outside = {{CAPACITY - 8, 9}, {-1, 1}, {8, -1}, {Integer.MAX_VALUE, Integer.MAX_VALUE}};
        for (int[] range : outside) {
            assertThatThrownBy(() -> view.moveTo(range[0], range[1])).isInstanceOf(IndexOutOfBoundsException.class);
        }
        assertThat(view.capacity()).isEqualTo(8);
    }

    @Test
    void addressOutlastsTheMappingThoughAnotherThreadWasRefusedACopy(@TempDir Path directory) throws IOException {
        Mapping mapping = Mapping.open(Files.write(directory.resolve("file"), new byte[CAPACITY]), true, CAPACITY);
        try (mapping) {
            PayloadView view = new PayloadView(mapping.buffer());
            view.confine("not yours");
            view.moveTo(0, 8);
            view.lend();
            CompletableFuture<Void> copy =
                    CompletableFuture.runAsync(() -> fixed.putBytes(0, view, 0, 8), task -> new Thread(task).start());
            assertThatThrownBy(copy::join).hasRootCauseMessage("not yours");

            assertThat(view.addressOffset()).isEqualTo(mapping.buffer().addressOffset());
        }

        assertThat(mapping.escape()).as("still mapped").isTrue();
    }

    @Test
    void lateReaderNeverSeesTheOffsetOfOneWindowWithTheLengthOfAnother() throws InterruptedException {
        // Index 8 is this word in the long window, is refused in the short one, and would be a zero in a mix of them.
        fixed.putLong(8, 7);
        PayloadView view = new PayloadView(fixed);
        AtomicBoolean done = new AtomicBoolean();
        Thread mover = new Thread(() -> {
            for (boolean longer = true; !done.get(); longer = !longer) {
                view.moveTo(longer ? 0 : 32, longer ? 16 : 8);
            }
        });
        mover.start();
        try {
            int[] reads = {0};
            Await.until("reads of the long window", () -> {
                for (int attempt = 0; attempt < 1000; attempt++) {
                    try {
                        assertThat(view.getLong(8)).isEqualTo(7);
                        reads[0]++;
                    } catch (IndexOutOfBoundsException shortWindow) {
                        Thread.onSpinWait();
                    }
                }
                return reads[0] > 20_000;
            });
        } finally {
            done.set(true);
            mover.join();
        }
    }
}
