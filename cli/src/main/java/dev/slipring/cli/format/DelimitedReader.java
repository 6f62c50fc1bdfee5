package dev.slipring.cli.format;

import java.io.IOException;
import java.io.InputStream;

/** Reads messages that end at a delimiter, which the last one may lack. */
final class DelimitedReader extends MessageReader {
    private final InputWindow window;
    private final byte delimiter;
    private final byte otherDelimiter;
    private long number;
    private long consumed;
    private long messageOffset;
    private boolean afterCarriageReturn;
    private boolean undelimited;

    private DelimitedReader(char delimiter, char otherDelimiter, InputStream in, int limit, int tag) {
        super(limit, tag);
        this.window = new InputWindow(in, limit);
        this.delimiter = (byte) delimiter;
        this.otherDelimiter = (byte) otherDelimiter;
    }

    /** Reads lines that end at LF, CRLF or CR. */
    static DelimitedReader lines(InputStream in, int limit, int tag) {
        return new DelimitedReader('\n', '\r', in, limit, tag);
    }

    static DelimitedReader endingAt(char delimiter, InputStream in, int limit, int tag) {
        return new DelimitedReader(delimiter, delimiter, in, limit, tag);
    }

    @Override
    public boolean next() throws IOException {
        number++;
        messageOffset = consumed;
        // Not at the CR itself, which would keep its line waiting for the next byte.
        if (afterCarriageReturn && window.fillTo(1) && window.bytes[window.start] == '\n') {
            window.start++;
        }
        int scanned = scan(0);
        while (scanned == window.size() && scanned <= limit && window.fill()) {
            scanned = scan(scanned);
        }
        if (scanned > limit) {
            throw tooLong(delimiter == '\n' ? "the line" : "the message");
        }
        if (window.size() == 0) {
            return false;
        }
        int start = window.start;
        undelimited = scanned == window.size();
        afterCarriageReturn = !undelimited && window.bytes[start + scanned] == '\r';
        window.start += undelimited ? scanned : scanned + 1;
        consumed += scanned + 1;
        return found(window.bytes, start, scanned);
    }

    /** Returns how many of the waiting bytes come before a delimiter, given that the first {@code known} do. */
    private int scan(int known) {
        byte[] array = window.bytes;
        int end = window.end;
        int at = window.start + known;
        while (at < end && array[at] != delimiter && array[at] != otherDelimiter) {
            at++;
        }
        return at - window.start;
    }

    @Override
    public String place() {
        return delimiter == '\n' ? "line " + number : "offset " + messageOffset;
    }

    @Override
    public int readAhead() {
        return window.size();
    }

    @Override
    public boolean endedWithoutDelimiter() {
        return undelimited;
    }
}
