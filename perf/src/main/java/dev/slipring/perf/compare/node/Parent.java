package dev.slipring.perf.compare.node;

import java.io.BufferedReader;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;

/** A child's line to its parent. Replies use descriptor 3, so that what a JVM flag prints cannot get among them. */
public final class Parent {
    private final BufferedReader commands =
            new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    private final OutputStream replies;

    public Parent() throws IOException {
        replies = new FileOutputStream("/dev/fd/3");
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace(System.err);
            Runtime.getRuntime().halt(1);
        });
    }

    /** Returns the words of the next command, or exits if there will be none. */
    public String[] next() throws IOException {
        String line = commands.readLine();
        if (line == null) {
            System.exit(0);
            throw new AssertionError();
        }
        return line.split(" ", -1);
    }

    public void reply(String line) throws IOException {
        replies.write((line + "\n").getBytes(StandardCharsets.UTF_8));
    }
}
