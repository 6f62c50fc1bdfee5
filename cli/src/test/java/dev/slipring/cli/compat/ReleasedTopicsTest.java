package dev.slipring.cli.compat;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.OperatorFixture;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Topics that release 0.1.0 left when it was killed, against what that release itself reads from them. */
class ReleasedTopicsTest extends OperatorFixture {
    private static final String TOPICS = "dev.slipring.cli.compat.Released#topics";

    @ParameterizedTest
    @MethodSource(TOPICS)
    void everythingReadsAsItDid(String topic) throws IOException {
        Released.restore(topic, directory);

        assertThat(TopicDump.of(directory, topic)).containsExactlyElementsOf(Released.dump(topic));
        run("check", topic).succeeds();
    }

    @ParameterizedTest
    @MethodSource(TOPICS)
    void commandsThatOnlyReadShowItAndChangeNothing(String topic) throws IOException {
        Path file = Released.restore(topic, directory);
        byte[] before = Files.readAllBytes(file);

        assertThat(Json.values(run("stat", topic, "--json").succeeds().out()))
                .containsAll(Json.values(Released.text(topic + ".json")));
        assertThat(run("stat").succeeds().out()).contains(topic);
        assertThat(run("topic", "list").succeeds().out()).contains(topic);
        run("subscription", "list", topic).succeeds();
        run("doctor").exitCode();

        assertThat(file).hasBinaryContent(before);
    }
}
