package dev.slipring.cli.format;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.client.Message;
import java.io.IOException;

/** Writes payloads as they are, with a length before each, a delimiter after each, or neither. */
final class PlainWriter implements MessageWriter {
    private static final int NO_DELIMITER = -1;
    private static final int MAX_LEN16 = 0xffff;

    private final BlockOutput out;
    private final int prefixBytes;
    private final int delimiter;

    private PlainWriter(BlockOutput out, int prefixBytes, int delimiter) {
        this.out = out;
        this.prefixBytes = prefixBytes;
        this.delimiter = delimiter;
    }

    static MessageWriter endingWith(char delimiter, BlockOutput out) {
        return new PlainWriter(out, 0, delimiter);
    }

    static MessageWriter prefixed(int prefixBytes, BlockOutput out) {
        return new PlainWriter(out, prefixBytes, NO_DELIMITER);
    }

    @Override
    public void write(Message message) throws IOException {
        int length = message.length();
        if (prefixBytes == Short.BYTES && length > MAX_LEN16) {
            throw new CommandFailure("the message at position " + message.position() + " has " + length
                    + " bytes, and --format len16 can frame " + MAX_LEN16 + ". Use --format len32.");
        }
        for (int shift = Byte.SIZE * (prefixBytes - 1); shift >= 0; shift -= Byte.SIZE) {
            out.write(length >>> shift);
        }
        out.write(message.payload(), length);
        if (delimiter != NO_DELIMITER) {
            out.write(delimiter);
        }
    }
}
