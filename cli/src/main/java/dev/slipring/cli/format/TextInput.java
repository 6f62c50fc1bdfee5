package dev.slipring.cli.format;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** Finds out how a text is encoded: by its byte-order mark, else by what the user said. It never guesses. */
final class TextInput {
    private static final int SAMPLE_BYTES = 4096;

    private final byte[] sample = new byte[SAMPLE_BYTES];
    private final InputStream in;
    private int sampled;
    private boolean ended;

    private TextInput(InputStream in) {
        this.in = in;
    }

    /** Returns the text as UTF-8 without a mark. With no mark and no encoding named, the bytes pass untouched. */
    static InputStream asUtf8(InputStream in, @Nullable Charset named) throws IOException {
        TextInput text = new TextInput(in);
        text.readSample();
        return text.open(named);
    }

    /** Reads no further than the first line needs, which may be all that a pipe brings for a long time. */
    private void readSample() throws IOException {
        while (!ended && sampled < SAMPLE_BYTES && !hasLineEnd()) {
            int count = in.read(sample, sampled, SAMPLE_BYTES - sampled);
            ended = count < 0;
            sampled += Math.max(0, count);
        }
    }

    private boolean hasLineEnd() {
        for (int i = 0; i < sampled; i++) {
            if (sample[i] == '\n' || sample[i] == '\r') {
                return true;
            }
        }
        return false;
    }

    private InputStream open(@Nullable Charset named) throws IOException {
        if (startsWith(0xef, 0xbb, 0xbf)) {
            return decode(3, UTF_8);
        } else if (startsWith(0xff, 0xfe, 0, 0)) {
            return decode(4, Charset.forName("UTF-32LE"));
        } else if (startsWith(0, 0, 0xfe, 0xff)) {
            return decode(4, Charset.forName("UTF-32BE"));
        } else if (startsWith(0xff, 0xfe)) {
            return decode(2, UTF_16LE);
        } else if (startsWith(0xfe, 0xff)) {
            return decode(2, UTF_16BE);
        } else if (named == null) {
            refuseWideText(ByteOrder.LITTLE_ENDIAN, "LE");
            refuseWideText(ByteOrder.BIG_ENDIAN, "BE");
            return decode(0, UTF_8);
        } else if (sampled > 0 && (named.equals(UTF_16) || named.name().equals("UTF-32"))) {
            throw new IOException("it has no byte-order mark, so --encoding must give the order: " + named + "LE (as"
                    + " from Windows) or " + named + "BE.");
        }
        return decode(0, named);
    }

    private boolean startsWith(int... mark) {
        for (int i = 0; i < mark.length; i++) {
            if (i >= sampled || sample[i] != (byte) mark[i]) {
                return false;
            }
        }
        return true;
    }

    private InputStream decode(int markBytes, Charset encoding) {
        InputStream first = new ByteArrayInputStream(sample, markBytes, sampled - markBytes);
        InputStream all = ended ? first : new SequenceInputStream(first, in);
        return encoding.equals(UTF_8) ? all : new Transcoder(all, encoding);
    }

    private void refuseWideText(ByteOrder order, String suffix) throws IOException {
        ByteBuffer units = ByteBuffer.wrap(sample, 0, sampled).order(order);
        String family = looksLikeUtf32(units) ? "UTF-32" : looksLikeUtf16(units) ? "UTF-16" : null;
        if (family != null) {
            throw new IOException("it looks like " + family + " without a byte-order mark.\nUse --encoding " + family
                    + suffix + " if it is, or --encoding UTF-8 to pass its bytes as they are.");
        }
    }

    private static boolean looksLikeUtf32(ByteBuffer units) {
        for (int at = 0; at + Integer.BYTES <= units.limit(); at += Integer.BYTES) {
            int unit = units.getInt(at);
            if (unit < '\t' || unit > Character.MAX_CODE_POINT) {
                return false;
            }
        }
        return units.limit() >= 2 * Integer.BYTES;
    }

    /** Its line ends take two bytes, which shows in any script; or it has none, and is mostly Latin letters. */
    private static boolean looksLikeUtf16(ByteBuffer units) {
        int count = units.limit() / Character.BYTES;
        int latin = 0;
        int wideLineEnds = 0;
        int narrowLineEnds = units.limit() % 2 == 1 && units.get(units.limit() - 1) == '\n' ? 1 : 0;
        for (int i = 0; i < count; i++) {
            char unit = units.getChar(i * Character.BYTES);
            if (unit == 0) {
                return false;
            }
            latin += unit <= 0xff ? 1 : 0;
            if (unit == '\n' || unit == '\r') {
                wideLineEnds++;
            } else if ((unit & 0xff) == '\n' || unit >> 8 == '\n') {
                narrowLineEnds++;
            }
        }
        return wideLineEnds > narrowLineEnds
                ? latin >= 2 || count >= 8
                : narrowLineEnds == 0 && latin >= 2 && 2 * latin > count;
    }
}
