package dev.slipring.cli.command.topic;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.options.Exit;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DeleteCommandTest extends OperatorFixture {
    private static final String UNREAD = "3 messages of subscription 'audit'";

    @BeforeEach
    void leaveMessagesUnread() throws InterruptedException {
        try (Topic topic = create("t")) {
            topic.subscribe(SubscriptionOptions.durable("audit")).close();
            publish(topic, 3);
        }
    }

    @Test
    void scriptIsToldAndNotAsked() {
        assertThat(run("topic", "delete", "t").input("n\n").succeeds().err()).contains("discarded", UNREAD);
        assertThat(slipring.topics()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\n", "n\n", "yesterday\n"})
    void terminalKeepsTheTopicWithoutAYes(String answer) {
        assertThat(run("topic", "delete", "t")
                        .onTerminal()
                        .input(answer)
                        .exits(Exit.FAILED)
                        .err())
                .contains(UNREAD, "[y/N]", "was not deleted");
        assertThat(slipring.topics()).containsExactly("t");
    }

    @ParameterizedTest
    @ValueSource(strings = {"y\n", " YES\r\n"})
    void terminalDeletesAfterAYes(String answer) {
        run("topic", "delete", "t").onTerminal().input(answer).succeeds();
        assertThat(slipring.topics()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"--yes", "--force"})
    void optionAnswersBeforehand(String option) {
        assertThat(run("topic", "delete", "t", option).onTerminal().succeeds().err())
                .contains(UNREAD)
                .doesNotContain("[y/N]");
    }

    @Test
    void nothingIsAskedWhenAllIsRead() {
        run("tail", "t", "--name", "audit", "--no-follow").succeeds();
        assertThat(run("topic", "delete", "t").onTerminal().succeeds().err()).isEmpty();
    }
}
