package dev.slipring.cli.terminal;

import java.io.File;
import java.io.IOError;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jline.nativ.JLineNativeLoader;
import org.jline.terminal.Attributes;
import org.jline.terminal.Attributes.ControlChar;
import org.jline.terminal.Attributes.LocalFlag;
import org.jline.terminal.Size;
import org.jline.terminal.Terminal;
import org.jline.terminal.TerminalBuilder;
import org.jline.utils.NonBlockingReader;
import org.jline.utils.Signals;
import org.jspecify.annotations.Nullable;

/**
 * The whole terminal, for as long as this is open. JLine, which no other class loads, measures it and reads its keys.
 * Where standard input is no terminal, the screen is 80 by 24 and only Ctrl-C quits.
 */
public final class Screen implements AutoCloseable {
    /** The alternate screen, no cursor, no wrapping. */
    private static final String ENTER = "\033[?1049h\033[?25l\033[?7l";

    private static final String LEAVE = "\033[?7h\033[?25h\033[?1049l";

    private static final long RESIZE_LOOK_MILLIS = 250;
    private static final long SEQUENCE_MILLIS = 100;
    private static final int MAX_SEQUENCE = 8;

    /** Kept, since a logger that is collected forgets its level. JLine would write its fallbacks over the screen. */
    private static final Logger JLINE_LOG = Logger.getLogger("org.jline");

    /** What the user asks for. {@code REDRAW} stands for a new size and for every other key. */
    public enum Key {
        QUIT,
        UP,
        DOWN,
        PAGE_UP,
        PAGE_DOWN,
        FIRST,
        LAST,
        REDRAW
    }

    private final Console console;
    private final @Nullable Terminal terminal;
    private volatile boolean resized;
    private int columns = 80;
    private int rows = 24;

    public Screen(Console console) {
        this.console = console;
        this.terminal = console.inIsTerminal() ? open() : null;
        if (terminal != null) {
            // Only this one: the others must reach the JVM, to end the command.
            Signals.register("WINCH", () -> resized = true);
            measure(terminal);
        }
        console.out().print(ENTER);
    }

    private static @Nullable Terminal open() {
        JLINE_LOG.setLevel(Level.OFF);
        try {
            Terminal terminal = TerminalBuilder.builder()
                    .system(true)
                    .systemOutput(TerminalBuilder.SystemOutput.SysOut)
                    .dumb(false)
                    .nativeSignals(false)
                    .graphemeCluster(false)
                    .build();
            terminal.enterRawMode();
            Attributes modes = terminal.getAttributes();
            modes.setLocalFlag(LocalFlag.ISIG, true);
            // Ctrl-Z would hand the shell a terminal in this state.
            modes.setControlChar(ControlChar.VSUSP, 0);
            terminal.setAttributes(modes);
            return terminal;
        } catch (IOException | IOError | IllegalStateException e) {
            return null;
        } finally {
            deleteUnpackedLibrary();
        }
    }

    /** JLine leaves that to a normal exit, which a signal skips. The library stays loaded. */
    private static void deleteUnpackedLibrary() {
        String path = JLineNativeLoader.getNativeLibraryPath();
        if (path != null && new File(path + ".lck").delete()) {
            boolean unused = new File(path).delete();
        }
    }

    private void measure(Terminal terminal) {
        Size size = terminal.getSize();
        if (size.getColumns() > 0 && size.getRows() > 0) {
            columns = size.getColumns();
            rows = size.getRows();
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

    /** Returns the next key, or null once {@code System.nanoTime()} has reached the deadline. */
    public @Nullable Key awaitKey(long deadlineNanos) throws InterruptedException {
        for (long left; (left = deadlineNanos - System.nanoTime()) > 0; ) {
            if (terminal == null) {
                TimeUnit.NANOSECONDS.sleep(left);
                continue;
            }
            try {
                if (resized) {
                    resized = false;
                    measure(terminal);
                    return Key.REDRAW;
                }
                long millis = Math.min(RESIZE_LOOK_MILLIS, TimeUnit.NANOSECONDS.toMillis(left) + 1);
                int first = terminal.reader().read(millis);
                if (first != NonBlockingReader.READ_EXPIRED) {
                    return first == NonBlockingReader.EOF ? Key.QUIT : keyOf(sequence(first, terminal.reader()));
                }
            } catch (IOException | IOError | IllegalStateException e) {
                // The terminal has gone, or a signal has closed it or interrupted the read.
                return Key.QUIT;
            }
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
        }
        return null;
    }

    /** Reads the rest of an escape sequence, if one has begun. */
    private static String sequence(int first, NonBlockingReader reader) throws IOException {
        StringBuilder text = new StringBuilder().append((char) first);
        while (text.length() < MAX_SEQUENCE && text.toString().matches("\033(O|\\[[0-9;]*)?")) {
            int next = reader.read(SEQUENCE_MILLIS);
            if (next < 0) {
                break;
            }
            text.append((char) next);
        }
        return text.toString();
    }

    private static Key keyOf(String sequence) {
        return switch (sequence) {
            case "q", "Q", "\003" -> Key.QUIT;
            case "k", "\033[A", "\033OA" -> Key.UP;
            case "j", "\033[B", "\033OB" -> Key.DOWN;
            case "b", "\033[5~" -> Key.PAGE_UP;
            case " ", "\033[6~" -> Key.PAGE_DOWN;
            case "g", "\033[H", "\033OH", "\033[1~", "\033[7~" -> Key.FIRST;
            case "G", "\033[F", "\033OF", "\033[4~", "\033[8~" -> Key.LAST;
            default -> Key.REDRAW;
        };
    }

    /** Closing JLine's terminal puts its modes back. */
    @Override
    public void close() throws IOException {
        console.out().print(LEAVE);
        console.out().flush();
        if (terminal != null) {
            terminal.close();
        }
    }
}
