package dev.slipring.examples.guide;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.broker.Broker;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.Topic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuideTest {
    private static final Pattern SNIPPET = Pattern.compile("```java\n(.*?)```", Pattern.DOTALL);

    @Test
    void everySnippetIsTakenFromAnExample() throws IOException {
        StringBuilder sources = new StringBuilder();
        try (Stream<Path> files = Files.walk(Path.of("src"))) {
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".java")).toList()) {
                sources.append(unindented(Files.readString(file)));
            }
        }
        List<String> snippets = SNIPPET.matcher(Files.readString(Path.of("../docs/guide.md")))
                .results()
                .map(match -> unindented(match.group(1)))
                .toList();

        assertThat(snippets).isNotEmpty();
        assertThat(snippets).filteredOn(snippet -> sources.indexOf(snippet) < 0).isEmpty();
    }

    /** The guide shows this test. */
    @Test
    void orderArrives(@TempDir Path directory) {
        try (Broker broker = Broker.embedded(directory);
                Slipring slipring = Slipring.connect(directory)) {
            broker.ensureTopic("orders");
            Topic topic = slipring.attach("orders");
            Subscription subscription = topic.subscribe();
            topic.publisher().tryPublish(0, "tea".getBytes(UTF_8));

            List<String> seen = new ArrayList<>();
            subscription.poll(message -> seen.add(message.text()), 100);
            assertThat(seen).containsExactly("tea");
        }
    }

    private static String unindented(String code) {
        return code.lines().map(String::strip).collect(Collectors.joining("\n", "\n", "\n"));
    }
}
