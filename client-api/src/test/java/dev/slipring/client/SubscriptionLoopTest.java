package dev.slipring.client;

import static dev.slipring.client.SubscriptionOptions.durable;
import static dev.slipring.client.SubscriptionOptions.lossless;
import static dev.slipring.testing.Await.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.TopicStore;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.StepAside;
import dev.slipring.testing.Await;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentTerminationException;
import org.junit.jupiter.api.Test;

class SubscriptionLoopTest extends TopicFixture {
    private final List<Integer> tags = new CopyOnWriteArrayList<>();
    private final List<Throwable> errors = new CopyOnWriteArrayList<>();
    private final MessageHandler collect = message -> tags.add(message.tag());

    private void awaitTags(int count) {
        Await.until(count + " messages", () -> tags.size() >= count);
        assertThat(tags).isEqualTo(range(0, count));
    }

    private void delete() {
        new TopicStore(directory).delete("t", true);
    }

    @Test
    void reportsAFailingHandlerAndDeliversTheMessageAgain() throws Exception {
        Topic topic = create(SMALL);
        MessageHandler flaky = message -> {
            if (message.tag() == 1 && errors.size() < 4) {
                throw new AssertionError("not yet");
            }
            collect.onMessage(message);
        };
        SubscriptionLoop loop = SubscriptionLoop.of(topic.subscribe(lossless().until(3)), flaky, errors::add)
                .start();
        publish(topic.publisher(), 0, 5, 0);

        assertThat(loop.awaitEnd(PATIENCE)).isTrue();
        assertThat(tags).isEqualTo(range(0, 3));
        assertThat(errors).hasSize(4).allMatch(AssertionError.class::isInstance);
        assertThat(topic.subscriberCount()).isZero();
    }

    @Test
    void closeWaitsForTheCurrentMessageAndTakesNoOther() throws Exception {
        Topic topic = create(SMALL);
        Semaphore mayReturn = new Semaphore(0);
        Subscription subscription = topic.subscribe(durable("d"));
        publish(topic.publisher(), 0, 3, 0);
        MessageHandler slow = message -> {
            collect.onMessage(message);
            mayReturn.acquireUninterruptibly();
        };
        SubscriptionLoop loop =
                SubscriptionLoop.of(subscription, slow, errors::add).start();
        awaitTags(1);
        Future<Boolean> closing = inThread(() -> {
            loop.close();
            return loop.awaitEnd(Duration.ZERO);
        });
        Await.until("the close to begin", () -> subscription.toString().contains("closed"));
        assertThat(closing).isNotDone();
        mayReturn.release(3);

        assertThat(closing.get()).isTrue();
        assertThat(errors).isEmpty();
        assertThat(pollAll(topic.subscribe(durable("d")))).containsExactly(1, 2);
        assertThatIllegalStateException().isThrownBy(loop::start);
    }

    @Test
    void endsQuietlyWithItsConnectionAndLoudlyWithItsTopic() throws Exception {
        SubscriptionLoop orphaned = SubscriptionLoop.of(create(SMALL).subscribe(), collect, errors::add)
                .start();
        SubscriptionLoop disconnected;
        try (Slipring other = Slipring.connect(directory)) {
            disconnected = SubscriptionLoop.attaching(other, "t", lossless(), collect, errors::add)
                    .start();
        }
        assertThat(disconnected.awaitEnd(PATIENCE)).isTrue();
        assertThat(errors).isEmpty();

        delete();
        assertThat(orphaned.awaitEnd(PATIENCE)).isTrue();
        assertThat(errors)
                .singleElement()
                .matches(e -> e instanceof SlipringException gone && gone.reason() == Reason.TOPIC_GONE);
    }

    @Test
    void runsAsAnAgent() throws Exception {
        Topic topic = create(SMALL);
        SubscriptionLoop loop = SubscriptionLoop.attaching(slipring, "t", lossless(), collect, errors::add);
        Agent agent = loop.agent();
        assertThatIllegalStateException().isThrownBy(loop::start);
        assertThat(agent.doWork()).isZero();
        publish(topic.publisher(), 0, 2, 0);
        assertThat(agent.doWork()).isEqualTo(2);

        agent.onClose();
        assertThat(topic.subscriberCount()).isZero();
        assertThatThrownBy(agent::doWork).isInstanceOf(AgentTerminationException.class);
    }

    @Test
    void missesNothingOfATopicThatIsCreatedLaterOrMadeAnew() {
        try (SubscriptionLoop loop = SubscriptionLoop.attaching(slipring, "t", lossless(), collect, errors::add)) {
            loop.start();
            for (int round = 0; round < 3; round++) {
                try (Topic topic = create(SMALL)) {
                    publish(topic.publisher(), 2 * round, 2 * round + 2, 0);
                    awaitTags(2 * round + 2);
                }
                delete();
            }
        }
        assertThat(errors).isEmpty();
    }

    @Test
    void stepsAsideOnlyWhenAllClientsWouldAndGoesOnWhereItWas() {
        Topic topic = create(SMALL);
        SharedTopic shared = ((AttachedTopic) topic).shared();
        try (SubscriptionLoop loop = SubscriptionLoop.attaching(slipring, "t", lossless(), collect, errors::add)) {
            loop.start();
            try (Publisher publisher = topic.publisher();
                    StepAside unused = StepAside.ask(shared)) {
                assertThat(StepAside.request(shared)).isZero();
                publish(publisher, 0, 2, 0);
                awaitTags(2);
            }
            try (StepAside unused = StepAside.ask(shared)) {
                assertThat(topic.subscriberCount()).isZero();
                publish(topic.publisher(), 2, 4, 0);
            }
            awaitTags(4);
        }
        assertThat(errors).isEmpty();
    }

    @Test
    void loopsLetTheirTopicBeResizedAndNeitherMissNorRepeat() {
        List<Integer> named = new CopyOnWriteArrayList<>();
        create(SMALL).close();
        try (SubscriptionLoop one = SubscriptionLoop.attaching(slipring, "t", lossless(), collect, errors::add);
                SubscriptionLoop other =
                        SubscriptionLoop.attaching(slipring, "t", durable("d"), m -> named.add(m.tag()), errors::add)) {
            one.start();
            other.start();
            for (int round = 0; round < 3; round++) {
                int cells = 32 << round;
                new TopicStore(directory).rebuild("t", options -> options.cells(cells));
                try (Topic topic = slipring.attach("t")) {
                    assertThat(topic.options().cells()).isEqualTo(cells);
                    publish(topic.publisher(), 2 * round, 2 * round + 2, 0);
                }
                awaitTags(2 * round + 2);
                Await.until("the durable loop", () -> named.equals(tags));
            }
        }
        assertThat(errors).isEmpty();
    }

    @Test
    void refusesWhatCouldNeverWork() {
        create(SMALL).subscribe(durable("held"));
        assertFails(
                () -> SubscriptionLoop.attaching(slipring, "t", durable("held"), collect, errors::add),
                Reason.IN_USE,
                "held");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SubscriptionLoop.attaching(slipring, "../t", lossless(), collect, errors::add));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> SubscriptionLoop.attaching(
                        slipring, "t", lossless().manualAcknowledge(), collect, errors::add));
    }
}
