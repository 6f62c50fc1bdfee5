package dev.slipring.cli.format;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.Locale;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The values of {@code --format}: how messages lie in a stream of bytes. */
public enum Framing {
    TEXT,
    RAW,
    NUL,
    LEN16,
    LEN32,
    WHOLE,
    JSONL,
    HEX;

    /** Returns whether the input is characters, which have an encoding. */
    public boolean isText() {
        return this == TEXT || this == JSONL || this == HEX;
    }

    /** Returns a reader of messages of at most {@code limit} bytes, which have {@code tag} unless they give one. */
    public MessageReader reader(InputStream bytes, @Nullable Charset encoding, int limit, int tag) throws IOException {
        InputStream in = isText() ? TextInput.asUtf8(bytes, encoding) : bytes;
        return switch (this) {
            case TEXT -> DelimitedReader.lines(in, limit, tag);
            case RAW -> DelimitedReader.endingAt('\n', in, limit, tag);
            case NUL -> DelimitedReader.endingAt('\0', in, limit, tag);
            case LEN16 -> new PrefixedReader(Short.BYTES, in, limit, tag);
            case LEN32 -> new PrefixedReader(Integer.BYTES, in, limit, tag);
            case WHOLE -> new WholeReader(in, limit, tag);
            case JSONL -> JsonLinesReader.open(in, limit, tag);
            case HEX -> new HexReader(in, limit, tag);
        };
    }

    /** Returns a writer. A terminal is for reading, so there each message is shown as harmless text. */
    public MessageWriter writer(BlockOutput out, boolean terminal) throws IOException {
        if (terminal && this != JSONL) {
            return this == HEX ? HexWriter.dump(out) : new EscapingWriter(out);
        }
        return switch (this) {
            case TEXT, RAW -> PlainWriter.endingWith('\n', out);
            case NUL -> PlainWriter.endingWith('\0', out);
            case LEN16 -> PlainWriter.prefixed(Short.BYTES, out);
            case LEN32 -> PlainWriter.prefixed(Integer.BYTES, out);
            case WHOLE -> PlainWriter.prefixed(0, out);
            case JSONL -> JsonLinesWriter.open(out, null);
            case HEX -> HexWriter.lines(out);
        };
    }

    /** As {@link #writer(BlockOutput, boolean)}, for messages that have a time, in nanoseconds since 1970. */
    public MessageWriter writer(BlockOutput out, boolean terminal, LongSupplier time) throws IOException {
        return this == JSONL ? JsonLinesWriter.open(out, time) : writer(out, terminal);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
