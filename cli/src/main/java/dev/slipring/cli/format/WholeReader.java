package dev.slipring.cli.format;

import java.io.IOException;
import java.io.InputStream;

/** Reads a stream as one message, even an empty one. */
final class WholeReader extends MessageReader {
    private final InputWindow window;
    private boolean done;

    WholeReader(InputStream in, int limit, int tag) {
        super(limit, tag);
        this.window = new InputWindow(in, limit);
    }

    @Override
    public boolean next() throws IOException {
        if (done) {
            return false;
        }
        done = true;
        if (window.fillTo(limit + 1)) {
            throw tooLong("the input");
        }
        return found(window.bytes, 0, window.size());
    }

    @Override
    public String place() {
        return "";
    }
}
