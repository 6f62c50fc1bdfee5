package dev.slipring.cli.terminal;

import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The whole terminal, for as long as this is open. The JDK can neither measure a terminal nor read single keys, so that
 * is left to {@code stty}; where it fails, the screen is 80 by 24 and only Ctrl-C quits.
 */
public final class Screen implements AutoCloseable {
    /** The alternate screen, no cursor, no wrapping. */
    private static final String ENTER = "\033[?1049h\033[?25l\033[?7l";

    private static final String LEAVE = "\033[?7h\033[?25h\033[?1049l";

    private final Console console;
    private final @Nullable String savedModes;
    private final CountDownLatch quit = new CountDownLatch(1);
    private int columns = 80;
    private int rows = 24;

    public Screen(Console console) {
        this.console = console;
        this.savedModes = stty("-g");
        if (savedModes != null) {
            // Ctrl-Z would hand the shell a terminal in this state.
            stty("-icanon", "-echo", "min", "1", "susp", "undef");
            Thread reader = new Thread(() -> readKeys(console.in()), "slipring-keys");
            reader.setDaemon(true);
            reader.start();
        }
        console.out().print(ENTER);
    }

    /** Asks the terminal for its size, which may have changed. */
    public void measure() {
        String size = savedModes == null ? null : stty("size");
        if (size != null && size.matches("[1-9][0-9]{0,3} [1-9][0-9]{0,3}")) {
            rows = Integer.parseInt(size.substring(0, size.indexOf(' ')));
            columns = Integer.parseInt(size.substring(size.indexOf(' ') + 1));
        }
    }

    public int columns() {
        return columns;
    }

    public int rows() {
        return rows;
    }

    /** Replaces what is shown, in one write so that it does not flicker. */
    public void show(List<String> lines) throws IOException {
        StringBuilder frame = new StringBuilder();
        for (int row = 0; row < rows; row++) {
            frame.append("\033[").append(row + 1).append("H\033[K");
            frame.append(row < lines.size() ? lines.get(row) : "");
        }
        console.out().flush();
        console.rawOut().write(frame.toString().getBytes(StandardCharsets.UTF_8));
    }

    /** Waits for this long, or until the user presses q. Returns whether the user did. */
    public boolean awaitQuit(long nanos) throws InterruptedException {
        return quit.await(nanos, TimeUnit.NANOSECONDS);
    }

    private void readKeys(InputStream in) {
        try {
            for (int key = in.read(); key >= 0; key = in.read()) {
                if (key == 'q' || key == 'Q') {
                    quit.countDown();
                    return;
                }
            }
        } catch (IOException e) {
            // The terminal has gone, which the next write finds too.
        }
    }

    @Override
    public void close() {
        console.out().print(LEAVE);
        console.out().flush();
        if (savedModes != null) {
            stty(savedModes);
        }
    }

    /** Runs {@code stty} on standard input and returns what it prints, or null if it fails. Not interruptible. */
    private static @Nullable String stty(String... arguments) {
        List<String> command = new ArrayList<>(List.of("stty"));
        command.addAll(List.of(arguments));
        try {
            Process process = new ProcessBuilder(command)
                    .redirectInput(Redirect.INHERIT)
                    .redirectError(Redirect.DISCARD)
                    .start();
            try (InputStream out = process.getInputStream()) {
                String text = new String(out.readAllBytes(), StandardCharsets.US_ASCII).strip();
                return process.onExit().join().exitValue() == 0 ? text : null;
            }
        } catch (IOException e) {
            return null;
        }
    }
}
