package dev.slipring.cli.terminal;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;

/** The three streams of one run. Data goes to standard output, and all else to standard error. */
public final class Console {
    private final InputStream in;
    private final OutputStream rawOut;
    private final PrintWriter out;
    private final PrintWriter err;
    private final boolean inIsTerminal;
    private final boolean outIsTerminal;
    private final boolean errIsTerminal;
    private boolean statusShown;

    /** Standard input passes for a terminal if standard error does. */
    public Console(InputStream in, OutputStream out, OutputStream err, boolean outIsTerminal, boolean errIsTerminal) {
        this(in, out, err, errIsTerminal, outIsTerminal, errIsTerminal);
    }

    private Console(
            InputStream in,
            OutputStream out,
            OutputStream err,
            boolean inIsTerminal,
            boolean outIsTerminal,
            boolean errIsTerminal) {
        this.inIsTerminal = inIsTerminal;
        this.in = in;
        this.rawOut = out;
        this.out = new PrintWriter(out, true, StandardCharsets.UTF_8);
        this.err = new PrintWriter(err, true, StandardCharsets.UTF_8);
        this.outIsTerminal = outIsTerminal;
        this.errIsTerminal = errIsTerminal;
    }

    /** Returns the process's own streams. An interrupt ends a read, but never cuts a write short. */
    public static Console ofProcess() {
        return new Console(
                Channels.newInputStream(new FileInputStream(FileDescriptor.in).getChannel()),
                new FileOutputStream(FileDescriptor.out),
                new FileOutputStream(FileDescriptor.err),
                isTerminal(0),
                isTerminal(1),
                isTerminal(2));
    }

    @SuppressWarnings("SystemConsoleNull") // Console.isTerminal() needs Java 22.
    private static boolean isTerminal(int descriptor) {
        try {
            String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString();
            return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty") || device.equals("/dev/console");
        } catch (IOException e) {
            // Without /proc the JDK can say only whether input and output are both a terminal.
            return System.console() != null;
        }
    }

    public InputStream in() {
        return in;
    }

    /** Returns standard output as UTF-8 text, flushed by each {@code println} and at the end of the run. */
    public PrintWriter out() {
        return out;
    }

    /** Returns standard output unbuffered. Unlike {@link #out()}, it throws when a write fails. */
    public OutputStream rawOut() {
        return rawOut;
    }

    public PrintWriter err() {
        return err;
    }

    public boolean inIsTerminal() {
        return inIsTerminal;
    }

    public boolean outIsTerminal() {
        return outIsTerminal;
    }

    public boolean errIsTerminal() {
        return errIsTerminal;
    }

    /** Tells the user something on standard error. It may have several lines; other control characters are escaped. */
    public synchronized void notice(String message) {
        clearStatus();
        err.println("slipring: " + Escapes.lines(message));
    }

    /** Shows a line on standard error in place of the last such line, if that is a terminal. */
    public synchronized void status(String line) {
        if (errIsTerminal) {
            // Wrapping is off meanwhile, because a wrapped line could not be erased.
            err.print("\r\033[K\033[?7l" + Escapes.text(line) + "\033[?7h");
            err.flush();
            statusShown = true;
        }
    }

    public synchronized void clearStatus() {
        if (statusShown) {
            err.print("\r\033[K");
            err.flush();
            statusShown = false;
        }
    }
}
