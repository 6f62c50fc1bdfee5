package dev.slipring.examples.marketdata;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Reads an ITCH 5.0 file, plain or gzipped: messages one after another, each behind a length of two bytes. Where that
 * is zero, the type gives the length.
 */
final class ItchReader implements AutoCloseable {
    private static final int PREFIX_BYTES = 2;
    private static final int BUFFER_BYTES = 1 << 16;

    private final byte[] bytes = new byte[BUFFER_BYTES];
    private final UnsafeBuffer message = new UnsafeBuffer(bytes);
    private final boolean gzipped;
    private final InputStream in;
    private long offset;
    private long skipped;

    ItchReader(InputStream source) throws IOException {
        InputStream buffered = new BufferedInputStream(source, BUFFER_BYTES);
        buffered.mark(2);
        gzipped = (buffered.read() | buffered.read() << 8) == GZIPInputStream.GZIP_MAGIC;
        buffered.reset();
        try {
            in = gzipped ? new BufferedInputStream(new GZIPInputStream(buffered, BUFFER_BYTES)) : buffered;
        } catch (EOFException e) {
            throw truncated();
        }
    }

    /** Goes to the next message of a known type, or returns false at the end of the file. */
    boolean next() throws IOException {
        try {
            for (int high = in.read(); high >= 0; high = in.read()) {
                if (readMessage(high)) {
                    return true;
                }
                skipped++;
            }
            return false;
        } catch (EOFException e) {
            throw truncated();
        } catch (ZipException e) {
            throw new IOException("the gzip data is damaged near " + where() + ": " + e.getMessage(), e);
        }
    }

    private boolean readMessage(int high) throws IOException {
        fill(0, 2);
        int given = high << 8 | Byte.toUnsignedInt(bytes[0]);
        int type = Byte.toUnsignedInt(bytes[1]);
        int known = Itch.length(type);
        if (given == 0 && known == 0) {
            throw notItch(String.format("has the unknown type 0x%02x and no length to skip it by", type));
        }
        if (given != 0 && given < known) {
            throw notItch("has " + given + " bytes, and type " + (char) type + " needs " + known);
        }
        int length = given == 0 ? known : given;
        bytes[0] = (byte) type;
        fill(1, length - 1);
        offset += PREFIX_BYTES + length;
        message.wrap(bytes, 0, known);
        return known != 0;
    }

    private void fill(int from, int count) throws IOException {
        if (in.readNBytes(bytes, from, count) < count) {
            throw new EOFException();
        }
    }

    private IOException truncated() {
        return new IOException("the file is truncated in the message at " + where() + ", or is not ITCH 5.0");
    }

    private IOException notItch(String problem) {
        return new IOException("the message at " + where() + " " + problem + ": the file is damaged, or not ITCH 5.0");
    }

    private String where() {
        return "offset " + offset + (gzipped ? " of the uncompressed data" : "");
    }

    /** Returns the message, from its type byte to the last field that ITCH 5.0 defines. */
    DirectBuffer message() {
        return message;
    }

    /** Returns how many messages of unknown types have been passed over. */
    long skipped() {
        return skipped;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
