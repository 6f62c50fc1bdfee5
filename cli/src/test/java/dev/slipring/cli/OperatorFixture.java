package dev.slipring.cli;

import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.testing.Await;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A directory for the operators' commands to look at, and a client's connection to it. */
public abstract class OperatorFixture {
    @TempDir
    public Path directory;

    public Slipring slipring;

    @BeforeEach
    public void connect() {
        slipring = Slipring.connect(directory);
    }

    @AfterEach
    public void disconnect() {
        slipring.close();
    }

    public Run run(Object... arguments) {
        return Run.in(directory, arguments);
    }

    /** Creates a topic of 8 cells, and attaches to it. */
    public Topic create(String name) {
        run("topic", "create", name, "--cells", 8, "--arena", "64k").succeeds();
        return slipring.attach(name);
    }

    public void createDamaged(String name) throws IOException {
        Files.writeString(directory.resolve(name + ".topic"), "something else");
    }

    public static void publish(Topic topic, int count) throws InterruptedException {
        try (Publisher publisher = topic.publisher()) {
            for (int i = 0; i < count; i++) {
                publisher.publish(0, new byte[1], Await.PATIENCE);
            }
        }
    }
}
