package dev.slipring.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.options.Exit;
import dev.slipring.cli.terminal.Console;
import dev.slipring.testing.Await;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** One run of the command, on a thread of this JVM and with streams of its own. Closing interrupts it. */
public final class Run implements AutoCloseable {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final ByteArrayOutputStream err = new ByteArrayOutputStream();
    private final String[] arguments;
    private InputStream in = InputStream.nullInputStream();
    private OutputStream sink = out;
    private boolean terminal;
    private Thread thread;
    private volatile int exitCode = -1;

    private Run(Stream<Object> arguments) {
        this.arguments = arguments.map(Object::toString).toArray(String[]::new);
    }

    /** Prepares a run with exactly these arguments. */
    public static Run of(Object... arguments) {
        return new Run(Stream.of(arguments));
    }

    /** Prepares a run on a directory of topics. */
    public static Run in(Path directory, Object... arguments) {
        return new Run(Stream.concat(Stream.of("--dir", directory), Stream.of(arguments)));
    }

    public Run input(String text) {
        return input(text.getBytes(UTF_8));
    }

    public Run input(byte[] bytes) {
        return input(new ByteArrayInputStream(bytes));
    }

    public Run input(InputStream stream) {
        in = stream;
        return this;
    }

    /** Sends standard output here, rather than keeping it. */
    public Run output(OutputStream stream) {
        sink = stream;
        return this;
    }

    /** Makes standard output and standard error pass for terminals. */
    public Run onTerminal() {
        terminal = true;
        return this;
    }

    /** Starts the run, unless it has started. */
    public Run start() {
        if (thread == null) {
            Console console = new Console(in, sink, err, terminal, terminal);
            thread = new Thread(() -> exitCode = Main.run(console, arguments), String.join(" ", arguments));
            thread.setDaemon(true);
            thread.start();
        }
        return this;
    }

    /** Runs to the end and returns the exit code. */
    public int exitCode() {
        start();
        Await.until("the end of '" + thread.getName() + "'", () -> !thread.isAlive());
        return exitCode;
    }

    /** Runs to the end and asserts the exit code. */
    public Run exits(int expected) {
        int actual = exitCode();
        assertThat(actual).as("exit code, after: %s", err()).isEqualTo(expected);
        return this;
    }

    public Run succeeds() {
        return exits(Exit.DONE);
    }

    /** Does what Ctrl-C does, and waits for the end. */
    public Run interrupt() {
        thread.interrupt();
        exitCode();
        return this;
    }

    public Run awaitOut(String text) {
        start();
        Await.until("'" + text + "' on standard output", () -> out().contains(text));
        return this;
    }

    public Run awaitErr(String text) {
        start();
        Await.until("'" + text + "' on standard error", () -> err().contains(text));
        return this;
    }

    public byte[] bytes() {
        return out.toByteArray();
    }

    public String out() {
        return out.toString(UTF_8);
    }

    public List<String> lines() {
        return out().lines().toList();
    }

    public String err() {
        return err.toString(UTF_8);
    }

    @Override
    public void close() {
        if (thread != null) {
            interrupt();
        }
    }
}
