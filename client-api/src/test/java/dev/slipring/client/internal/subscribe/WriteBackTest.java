package dev.slipring.client.internal.subscribe;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.client.internal.steps.StepWorld.CELLS;
import static dev.slipring.client.internal.steps.StepWorld.INLINE;
import static dev.slipring.client.internal.steps.StepWorld.LAPS;
import static dev.slipring.client.internal.subscribe.WriteBack.STREAM_ENTRIES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.MessageHandler;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.steps.StepInbox;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepScenarios;
import dev.slipring.client.internal.steps.StepWorld;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WriteBackTest extends StepScenarios {
    private static final TopicOptions ROOMY = StepWorld.TINY.cells(1024).arenaBytes(256 * StepWorld.PAGE);
    private static final int ENTRIES = 40;
    private static final int STREAMED = ENTRIES - STREAM_ENTRIES;

    @TempDir
    Path directory;

    @Test
    void readerThatSleepsBeforeAStoreChangesNoLaterMessage() {
        explore(() -> {
            StepProcess actor = world.actor();
            boolean manual = maybe("acknowledges by hand");
            SubscriptionOptions options = maybe("durable") ? durable("name") : lossless();
            Reader reader = actor.subscribe(manual ? options.manualAcknowledge() : options);
            StepInbox inbox = world.inbox();
            for (int i = 0; i < CELLS - 1; i++) {
                world.publish(i % 2 == 0 ? 100 : INLINE);
            }
            world.publish(30, 30);
            Runnable meanwhile = switch (choose("nothing", "close", manual ? "acknowledge" : "recover")) {
                case "close" -> reader::close;
                case "acknowledge" -> reader::acknowledge;
                case "recover" -> world.others.topic.recovery::recoverAll;
                default -> () -> {};
            };
            int limit = choose(1, CELLS + 1);
            Runnable polls = () -> {
                for (int asked = 0; asked <= CELLS && reader.isOpen(); asked += limit) {
                    reader.poll(inbox, limit);
                }
            };
            pause(actor, polls, () -> {
                meanwhile.run();
                world.push(LAPS);
            });
            assertThat(inbox.tags).isEqualTo(world.ledger.tagsFrom(0).subList(0, inbox.tags.size()));
        });
    }

    @ParameterizedTest
    @CsvSource({"64, 48, 1", "64, 49, 2", "64, 100, 3", "64, 1024, 17", "256, 48, 1", "256, 49, 2", "256, 240, 4"})
    void eachLineOfAStreamIsWrittenBackOnce(int cellSize, int length, int lines) {
        for (SubscriptionOptions options :
                new SubscriptionOptions[] {lossless(), lossless().manualAcknowledge()}) {
            assertThat(linesWrittenBack(ROOMY.cellSize(cellSize), options, stream(length, message -> {})))
                    .isEqualTo(STREAMED * lines);
        }
    }

    @Test
    void streamThatIsPolledOneByOneIsWrittenBack() {
        assertThat(linesWrittenBack(ROOMY, lossless(), reader -> {
                    publish(INLINE);
                    for (int i = 0; i < ENTRIES; i++) {
                        reader.poll(message -> {}, 1);
                    }
                }))
                .isEqualTo(STREAMED);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 10})
    void conversationIsNotWrittenBack(int limit) {
        assertThat(linesWrittenBack(ROOMY, lossless(), reader -> {
                    for (int i = 0; i < ENTRIES; i++) {
                        world.publish(100);
                        assertThat(reader.poll(message -> {}, limit)).isOne();
                        assertThat(reader.poll(message -> {}, limit)).isZero();
                    }
                }))
                .isZero();
    }

    @Test
    void onlyTheLastReaderWritesBack() {
        assertThat(linesWrittenBack(ROOMY, lossless(), reader -> {
                    world.others.subscribe(lossless());
                    stream(INLINE, message -> {}).accept(reader);
                }))
                .isZero();
        assertThat(linesWrittenBack(ROOMY, lossless(), reader -> {
                    Reader ahead = world.others.subscribe(lossless());
                    publish(INLINE);
                    world.inbox().readAll(ahead);
                    reader.poll(message -> {}, ENTRIES);
                }))
                .isEqualTo(STREAMED);
    }

    @Test
    void longRecordIsWrittenBackOnlyIfHandlersReadOn() {
        int length = 4 * PayloadView.NEAR_BYTES;

        assertThat(linesWrittenBack(
                        ROOMY,
                        lossless(),
                        stream(length, message -> message.payload().getLong(0))))
                .isEqualTo(STREAMED);
        assertThat(linesWrittenBack(
                        ROOMY,
                        lossless(),
                        stream(length, message -> message.payload().getLong(length - 8))))
                .isEqualTo(STREAMED * (1 + length / 64));
        assertThat(linesWrittenBack(ROOMY, lossless(), stream(length, message -> message.text())))
                .isEqualTo(STREAMED * (1 + length / 64));
    }

    @ParameterizedTest
    @CsvSource({"1024, 64", "64, 128"})
    void longRecordIsLeftAloneWhileHalfOfTheTopicIsUnread(int cells, int pages) {
        int length = StepWorld.PAGE;
        TopicOptions topic = ROOMY.cells(cells).arenaBytes((long) pages * length);

        int lines = linesWrittenBack(topic, lossless(), stream(length, message -> message.text()));

        // The last 32 are half of the cells or of the arena. A look at tail serves the next few records too.
        assertThat((lines - STREAMED) / (length / 64)).isBetween(32 - pages / 32, 32);
    }

    @Test
    void recordThatWouldLeaveTheCacheIsLeftAlone() {
        int[] batch = new int[WriteBack.MAX_RECORD_BYTES / 1000 + 1];
        Arrays.fill(batch, 1000);

        assertThat(linesWrittenBack(ROOMY.arenaBytes(1024 * StepWorld.PAGE), lossless(), reader -> {
                    for (int i = 0; i <= STREAM_ENTRIES; i++) {
                        world.publish(batch);
                    }
                    reader.poll(message -> {}, Integer.MAX_VALUE);
                }))
                .isOne();
    }

    @Test
    void recordThatIsFilteredOutIsLeftAlone() {
        assertThat(linesWrittenBack(ROOMY, lossless().tags(-1), stream(100, message -> {})))
                .isEqualTo(STREAMED);
    }

    private Consumer<Reader> stream(int length, MessageHandler handler) {
        return reader -> {
            publish(length);
            reader.poll(handler, ENTRIES);
        };
    }

    private void publish(int length) {
        for (int i = 0; i < ENTRIES; i++) {
            world.publish(length);
        }
    }

    /** Returns how many more stores a reader makes than one that is told not to write back. */
    private int linesWrittenBack(TopicOptions topic, SubscriptionOptions options, Consumer<Reader> use) {
        return stores(topic, options, use) - stores(topic, options.writeBack(false), use);
    }

    private int stores(TopicOptions topic, SubscriptionOptions options, Consumer<Reader> use) {
        world = new StepWorld(topic, StepWorld.memoryFor(topic), directory);
        StepProcess actor = world.actor();
        Reader reader = actor.subscribe(options);
        int[] stores = {0};
        actor.setHook(afterStore -> stores[0] += afterStore ? 1 : 0);
        use.accept(reader);
        world.finish();
        return stores[0];
    }
}
