package dev.slipring.broker.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.Publisher;
import dev.slipring.client.Subscription;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.ring.internal.ClaimWord;
import dev.slipring.ring.internal.Ring;
import dev.slipring.testing.Await;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PublisherCrashTest extends ProcessTest {
    private static final int TAGS_EACH = 100_000_000;

    @Test
    void whatWasAcknowledgedArrivesOnceWholeAndInOrderWhoeverDies() throws Exception {
        Subscription first = topic().subscribe();
        Subscription second = topic().subscribe();
        List<Remote> publishers = List.of(puppet("publisher"), puppet("publisher"), puppet("publisher"));
        Remote bystander = puppet("subscribe lossless");
        bystander.tell("read " + Integer.MAX_VALUE);
        for (int i = 0; i < publishers.size(); i++) {
            publishers.get(i).tell("flood " + i * TAGS_EACH);
        }
        List<Integer> seenByFirst = new ArrayList<>();
        List<Integer> seenBySecond = new ArrayList<>();
        for (Remote victim : List.of(publishers.get(0), bystander, publishers.get(1), publishers.get(2))) {
            int enough = seenByFirst.size() + MANY;
            Await.until("traffic", () -> {
                seenByFirst.addAll(available(first));
                seenBySecond.addAll(available(second));
                return seenByFirst.size() >= enough;
            });
            victim.kill();
        }
        seenByFirst.addAll(available(first));
        seenBySecond.addAll(available(second));

        assertThat(seenBySecond).isEqualTo(seenByFirst);
        for (int i = 0; i < publishers.size(); i++) {
            int firstTag = i * TAGS_EACH;
            int acknowledged = publishers.get(i).child().readAll().size();
            List<Integer> arrived = seenByFirst.stream()
                    .filter(tag -> tag >= firstTag && tag < firstTag + TAGS_EACH)
                    .toList();
            assertThat(arrived).isIn(tags(firstTag, acknowledged), tags(firstTag, acknowledged + 1));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {Payloads.INLINE, Payloads.LARGE})
    void publisherKilledInMidPublishLeavesNoMessageAndHoldsNobodyUp(int tag) throws Exception {
        Subscription subscription = topic().subscribe();
        Publisher survivor = topic().publisher();
        Remote victim = puppet("publisher").enter("publishHalfWay " + tag);
        assertHoldsCellOrPages(tag);
        victim.kill();

        relayMany(survivor, subscription);
        Await.until("the slot to come back", () -> stats().clients().size() == 2);
    }

    @Test
    void publisherStoppedInMidPublishAndResumedLapsLaterDamagesNothingAndArrivesOnce() throws Exception {
        Subscription subscription = topic().subscribe();
        Publisher other = topic().publisher();
        Remote paused = puppet("publisher");
        for (int tag : new int[] {Payloads.LARGE, Payloads.INLINE}) {
            paused.enter("publishHalfWay " + tag).stop();
            assertHoldsCellOrPages(tag);
            relayMany(other, subscription);
            assertSound();

            // Its late stores must miss all of these, which fill the ring.
            int unread = fill(other);
            paused.resume();
            paused.tell("go on");
            List<Integer> arrived = new ArrayList<>();
            if (tag == Payloads.INLINE) {
                Await.until("the publisher to find its claim revoked", () -> !hasRevokedCell());
            }
            Await.until("the late message", () -> arrived.addAll(available(subscription)) && arrived.contains(tag));
            assertThat(paused.answer()).isEqualTo("ok");
            assertThat(arrived.remove((Integer) tag)).isTrue();
            assertThat(arrived).isEqualTo(tags(0, unread));
            assertThat(available(subscription)).isEmpty();
        }
        assertThat(stats().revocations()).isEqualTo(1);
        assertThat(stats().recoveries()).isZero();
    }

    @Test
    void exclusivePublisherIsReplacedWhenDeadAndNeverWhenStopped() throws Exception {
        Subscription subscription = topic().subscribe();
        Remote first = puppet("exclusivePublisher", "publish 0 3")
                .enter("publishHalfWay " + Payloads.LARGE)
                .stop();
        assertThatThrownBy(topic()::exclusivePublisher).hasMessageContaining(first.name());
        assertThatThrownBy(topic()::publisher).hasMessageContaining(first.name());
        first.kill();
        puppet("exclusivePublisher", "publish 3 3")
                .enter("publishHalfWay " + Payloads.INLINE)
                .kill();

        Publisher successor = topic().exclusivePublisher();
        assertThat(available(subscription)).isEqualTo(tags(0, 6));
        relayMany(successor, subscription);
    }

    private void assertHoldsCellOrPages(int tag) {
        TopicStats stats = stats();
        if (tag == Payloads.INLINE) {
            assertThat(stats.tail() - stats.write()).as("claimed cells").isEqualTo(1);
        } else {
            assertThat(stats.arenaUsedBytes()).as("owned pages").isGreaterThanOrEqualTo(Payloads.of(tag).length);
        }
    }

    private boolean hasRevokedCell() {
        Ring ring = ((AttachedTopic) topic()).shared().ring;
        return IntStream.rangeClosed(1, ring.lanes().count())
                .anyMatch(lane -> ClaimWord.state(ring.lanes().claim(lane)) == ClaimWord.REVOKED);
    }
}
