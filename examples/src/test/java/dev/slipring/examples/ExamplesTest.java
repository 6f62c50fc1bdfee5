package dev.slipring.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.testing.Child;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExamplesTest {
    @TempDir
    Path directory;

    @Test
    void helloPrintsItsMessage() throws Exception {
        assertThat(run("hello")).containsExactly("Hello, world");
    }

    @Test
    void everySectionOfTheGuideRuns() throws Exception {
        assertThat(run("guide"))
                .containsExactly(
                        "0 tea",
                        "1 tea",
                        "2 debit",
                        "2 credit",
                        "ACME 995/1005",
                        "audited milk",
                        "woken for bread",
                        "kept jam",
                        "failed",
                        "failed",
                        "failed",
                        "set aside twelve",
                        "replayed honey",
                        "ping");
    }

    @Test
    void retainedFrameOutlastsManyLaps() throws Exception {
        assertThat(run("frames")).endsWith("frame 100 has brightness 100", "the retained frame still has brightness 1");
    }

    @Test
    void workersFinishEveryJob() throws Exception {
        assertThat(run("workers"))
                .contains("a job failed: java.io.IOException: a pretended outage")
                .containsSubsequence(
                        "2^n - 1 is prime for n in [2, 3, 5, 7, 13, 17, 19, 31, 61, 89, 107, 127]",
                        "dead letters: [seven]");
    }

    @Test
    void durableReaderGoesOnAfterWhatItAcknowledged() throws Exception {
        assertThat(run("durable"))
                .containsExactly("first run:", "  tea", "  milk", "  bread", "second run:", "  bread", "  jam");
    }

    @Test
    void unknownNameListsTheExamples() throws Exception {
        try (Child child = Child.java(Examples.class, "helo")) {
            assertThat(child.waitFor()).isEqualTo(2);
            assertThat(child.errors()).contains("no example 'helo'", "hello", "durable");
        }
    }

    @Test
    void readmeSnippetIsTakenFromHello() throws Exception {
        List<String> snippet = strippedLines("../README.md").stream()
                .dropWhile(line -> !line.equals("```java"))
                .skip(1)
                .takeWhile(line -> !line.equals("```"))
                .toList();

        assertThat(snippet).hasSizeGreaterThan(3);
        assertThat(strippedLines("src/main/java/dev/slipring/examples/Hello.java"))
                .containsSequence(snippet);
    }

    private static List<String> strippedLines(String file) throws Exception {
        return Files.readAllLines(Path.of(file)).stream().map(String::strip).toList();
    }

    /** Returns what an example prints. It must succeed, warn of nothing and leave no file. */
    private List<String> run(String name) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(Child.javaCommand(Examples.class, name));
        builder.environment().put("SLIPRING_DIR", directory.toString());
        builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"));
        try (Child child = Child.start(builder)) {
            List<String> lines = child.readAll();
            assertThat(child.waitFor()).as(child::errors).isZero();
            assertThat(child.errors()).isEmpty();
            assertThat(directory).isEmptyDirectory();
            return lines;
        }
    }
}
