package dev.slipring.perf.compare;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * A temporary directory that goes away however this JVM ends. A shell waits for the end of a pipe that only this JVM
 * holds, and then deletes it.
 */
public final class Workspace implements AutoCloseable {
    /** The second try is for files that a child made in its last moment. */
    private static final String JANITOR =
            "trap '' HUP INT TERM; read -r _; rm -rf -- \"$1\" 2>/dev/null || { sleep 1; rm -rf -- \"$1\"; }";

    private final Path path;
    private final Process janitor;

    public Workspace(Path parent) throws IOException {
        path = Files.createTempDirectory(parent, "slipring-perf").toAbsolutePath();
        janitor = new ProcessBuilder("sh", "-c", JANITOR, "sh", path.toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
    }

    public Path path() {
        return path;
    }

    @Override
    public void close() throws IOException {
        janitor.getOutputStream().close();
        janitor.onExit().join();
    }
}
