package dev.slipring.cli.compat;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.zip.GZIPInputStream;

/** What {@code compat/record} has kept of release 0.1.0. */
public final class Released {
    private Released() {}

    /** Returns the names of the topics that {@code compat/WriteTopics.java} wrote. */
    public static List<String> topics() {
        return List.of("empty", "messages", "exclusive", "packed", "jobs", "values", "stale");
    }

    /** Puts one of them into a directory, and returns its file. */
    public static Path restore(String topic, Path directory) throws IOException {
        Path file = Files.createDirectories(directory).resolve(topic + ".topic");
        try (InputStream in = new GZIPInputStream(open(topic + ".topic.gz"))) {
            Files.copy(in, file);
        }
        return file;
    }

    /** Returns what {@link TopicDump} read from one of them. */
    public static List<String> dump(String topic) throws IOException {
        return text(topic + ".txt").lines().toList();
    }

    static String text(String file) throws IOException {
        try (InputStream in = open(file)) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }

    private static InputStream open(String file) {
        return Objects.requireNonNull(Released.class.getResourceAsStream("/0.1.0/" + file), file);
    }
}
