package dev.slipring.bridge.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The streams here are written from docs/internals/bridge-protocol.md, without the sender's code. */
class InboxTest extends Hosts {
    private final List<String> gaps = new ArrayList<>();
    private final List<String> notices = new ArrayList<>();
    private Topic topic;
    private Sink sink;

    @BeforeEach
    void open() {
        topic = topic("copy", SMALL);
        sink = closedLater(new Sink(topic));
    }

    private static final class Stream {
        final ByteBuffer bytes = ByteBuffer.allocate(1 << 16).order(ByteOrder.LITTLE_ENDIAN);

        Stream(long topicId, long feed, long start) {
            bytes.put("SLPB".getBytes(StandardCharsets.US_ASCII)).putInt(1);
            bytes.putLong(topicId).putLong(feed).putLong(start);
        }

        Stream header(int kind, int length) {
            bytes.putInt(kind << 29 | length).putInt(9);
            return this;
        }

        Stream record(int kind, int length) {
            header(kind, length).bytes.put(new byte[length]);
            return this;
        }

        Stream jump(int kind, long position) {
            header(kind, 8).bytes.putLong(position);
            return this;
        }
    }

    private Inbox feed(Stream stream) throws Refusal {
        return feed(stream, sink);
    }

    private Inbox feedNewReceiver(Stream stream) throws Refusal {
        try (Sink fresh = new Sink(topic)) {
            return feed(stream, fresh);
        }
    }

    private Inbox feed(Stream stream, Sink into) throws Refusal {
        Inbox inbox = new Inbox(into, (from, to) -> gaps.add(from + "-" + to), notices::add);
        UnsafeBuffer bytes = new UnsafeBuffer(stream.bytes);
        for (int i = 0; i < stream.bytes.position(); i++) {
            inbox.append(bytes, i, 1);
            inbox.publish();
        }
        return inbox;
    }

    private static Stream mixed() {
        return new Stream(1, 5, 10)
                .record(1, 3)
                .jump(3, 12)
                .record(2, 0)
                .record(1, 60)
                .jump(4, 20)
                .record(1, 0);
    }

    @Test
    void entriesAreWholeHoweverTheBytesAreCut() throws Exception {
        Subscription reader = topic.subscribe();
        assertThat(feed(mixed()).next()).isEqualTo(21);
        assertThat(read(reader, 4))
                .containsExactly(
                        line(9, new byte[3], 0, 1),
                        line(9, new byte[0], 0, 2),
                        line(9, new byte[60], 1, 2),
                        line(9, new byte[0], 0, 1));
        assertThat(gaps).containsExactly("13-20");
    }

    @Test
    void unfinishedBatchIsNeitherPublishedNorAcknowledged() throws Exception {
        assertThat(feed(new Stream(1, 5, 10).record(2, 4).header(1, 4)).next()).isEqualTo(10);
        assertThat(topic.endPosition()).isZero();
    }

    @Test
    void onlyWhatTheSameFeedHasBroughtIsARepeat() throws Exception {
        feed(mixed());
        assertThat(feed(mixed().record(1, 1)).next()).isEqualTo(22);
        assertThat(keptTags(topic)).hasSize(5);
        assertThat(gaps).hasSize(1);

        feed(new Stream(2, 5, 10).record(1, 1));
        feed(new Stream(1, 6, 10).record(1, 1));
        feed(new Stream(1, 5, 9).record(1, 1));
        assertThat(keptTags(topic)).hasSize(8);
    }

    @Test
    void nextReceiverKnowsADrawnFeedButNotOneThatACopyCouldShare() throws Exception {
        long drawn = 13 << 12 | 1;
        long hashOfName = 3 << 12 | 1;
        for (long feed : new long[] {drawn, hashOfName}) {
            feed(new Stream(1, feed, 10).record(1, 1).record(1, 1));
        }
        assertThat(feedNewReceiver(new Stream(1, drawn, 10)).next()).isEqualTo(12);
        assertThat(feedNewReceiver(new Stream(1, hashOfName, 10)).next()).isEqualTo(10);
        assertThat(feedNewReceiver(new Stream(1, drawn, 9)).next()).isEqualTo(9);
    }

    @Test
    void durableFeedThatComesBackFurtherOnIsNoticed() throws Exception {
        feed(new Stream(1, 5, 10).record(1, 1));
        feed(new Stream(1, 5, 11).record(1, 1));
        assertThat(notices).isEmpty();

        assertThat(feed(new Stream(1, 5, 20)).next()).isEqualTo(20);
        assertThat(notices).singleElement().asString().startsWith("skipped positions 12 to 19");
    }

    @Test
    void lengthsAreRefusedBeforeTheirBytesCome() throws Exception {
        feed(new Stream(1, 5, 0).record(2, 8184).record(1, 8184));
        for (Stream stream : List.of(
                new Stream(1, 5, 1).header(1, (1 << 29) - 1),
                new Stream(1, 5, 1).record(2, 8184).header(1, 8185))) {
            assertThatThrownBy(() -> feed(stream)).hasMessageContaining("the receiving topic takes 16384");
        }
        assertThat(keptTags(topic)).hasSize(2);
    }

    @Test
    void malformedStreamsAreRefused() {
        for (Stream stream : List.of(
                new Stream(1, 5, -1),
                new Stream(1, 5, Long.MAX_VALUE),
                new Stream(1, 5, 0).header(0, 0),
                new Stream(1, 5, 0).header(7, 8),
                new Stream(1, 5, 0).header(3, 1 << 28),
                new Stream(1, 5, 5).jump(3, 4),
                new Stream(1, 5, 0).record(2, 1).jump(4, 9))) {
            assertThatThrownBy(() -> feed(stream)).isInstanceOf(Refusal.class).hasMessageContaining("malformed");
        }
        Stream later = mixed();
        later.bytes.putInt(4, 2);
        assertThatThrownBy(() -> feed(later)).hasMessageContaining("version 2");
        assertThat(topic.endPosition()).isZero();
    }

    @Test
    void damagedStreamsEndInNothingWorseThanARefusal() {
        Random random = new Random(1);
        int refused = 0;
        for (int round = 0; round < 2000; round++) {
            Stream stream = mixed();
            stream.bytes.put(random.nextInt(stream.bytes.position()), (byte) random.nextInt());
            try {
                assertThat(feedNewReceiver(stream).next()).isNotNegative();
            } catch (Refusal expected) {
                refused++;
            }
        }
        assertThat(refused).isBetween(100, 1900);
    }
}
