package dev.slipring.cli.format;

import dev.slipring.client.Message;
import java.io.IOException;
import java.util.HexFormat;
import org.agrona.DirectBuffer;

/** Writes payloads in hex: a line for each, or for a terminal a dump with offsets and characters. */
final class HexWriter {
    private static final HexFormat HEX = HexFormat.of();
    private static final int ROW_BYTES = 16;

    private final BlockOutput out;

    private HexWriter(BlockOutput out) {
        this.out = out;
    }

    static MessageWriter lines(BlockOutput out) {
        return new HexWriter(out)::writeLine;
    }

    static MessageWriter dump(BlockOutput out) {
        return new HexWriter(out)::writeDump;
    }

    private void writeLine(Message message) throws IOException {
        DirectBuffer payload = message.payload();
        for (int i = 0; i < payload.capacity(); i++) {
            writeByte(payload.getByte(i));
        }
        out.write('\n');
    }

    private void writeDump(Message message) throws IOException {
        DirectBuffer payload = message.payload();
        int length = message.length();
        out.print("position " + message.position() + ", tag " + message.tag() + ", length " + length + "\n");
        for (int row = 0; row < length; row += ROW_BYTES) {
            int count = Math.min(ROW_BYTES, length - row);
            out.print(HEX.toHexDigits(row) + " ");
            for (int i = 0; i < count; i++) {
                out.write(' ');
                writeByte(payload.getByte(row + i));
            }
            out.print("   ".repeat(ROW_BYTES - count) + "  |");
            for (int i = 0; i < count; i++) {
                byte b = payload.getByte(row + i);
                out.write(b >= ' ' && b <= '~' ? b : '.');
            }
            out.print("|\n");
        }
    }

    private void writeByte(byte b) throws IOException {
        out.write(HEX.toHighHexDigit(b));
        out.write(HEX.toLowHexDigit(b));
    }
}
