package dev.slipring.broker.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.TopicStats;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ClientLogTest {
    private static final String FIRST = "t: publisher (client 1, process 101)";
    private static final String SECOND = "t: publisher (client 2, process 102)";

    private record Client(int slot, long serial, TopicStats.Role role, long pid, boolean alive)
            implements TopicStats.Client {}

    private final List<String> lines = new ArrayList<>();
    private final ClientLog log = new ClientLog(stats(2, 0, client(1, true), client(2, true)), lines::add, lines::add);

    private static Client client(int serial, boolean alive) {
        return new Client(serial, serial, TopicStats.Role.PUBLISHER, 100 + serial, alive);
    }

    private static TopicStats stats(long attaches, long recoveries, Client... clients) {
        Map<String, Object> values = Map.of(
                "name",
                "t",
                "attaches",
                attaches,
                "recoveries",
                recoveries,
                "clients",
                List.of(clients),
                "subscriptions",
                List.of());
        return (TopicStats) Proxy.newProxyInstance(
                TopicStats.class.getClassLoader(),
                new Class<?>[] {TopicStats.class},
                (proxy, method, arguments) -> values.get(method.getName()));
    }

    private List<String> after(TopicStats stats) {
        lines.clear();
        log.update(stats);
        return lines;
    }

    @Test
    void deathSeenBeforeItsRecoveryIsToldOnceAndNotBlamedOnAnother() {
        assertThat(after(stats(2, 0, client(1, false), client(2, true)))).containsExactly(FIRST + " died");
        assertThat(after(stats(2, 0, client(1, false), client(2, true)))).isEmpty();
        assertThat(after(stats(2, 1)))
                .containsExactly("t: recovered what publisher (client 1, process 101) held", SECOND + " detached");
    }

    @Test
    void deathThatAnotherProcessCleanedUpAfterIsNamedWhenOnlyOneFits() {
        assertThat(after(stats(2, 1, client(2, true)))).containsExactly(FIRST + " died; recovered what it held");
    }

    @Test
    void deathThatFitsSeveralClientsIsCountedAndNotGuessed() {
        assertThat(after(stats(3, 1, client(2, true))))
                .containsExactly(
                        "t: 1 client attached briefly",
                        FIRST + " detached or died",
                        "t: 1 client died; recovered all that was held");
    }

    @Test
    void recoveryThatWasNeverCountedDoesNotHideTheNextDeath() {
        after(stats(2, 0, client(1, false), client(2, true)));
        after(stats(2, 0, client(2, true)));
        assertThat(after(stats(2, 1))).containsExactly(SECOND + " died; recovered what it held");
    }
}
