package dev.slipring.cli.format;

import dev.slipring.cli.terminal.Escapes;
import dev.slipring.client.Message;
import java.io.IOException;

/**
 * Shows each message on a terminal as one line. Controls but the tab, and bytes that are not UTF-8, are spelled out.
 */
final class EscapingWriter implements MessageWriter {
    private final BlockOutput out;
    private final PayloadText text = new PayloadText();

    EscapingWriter(BlockOutput out) {
        this.out = out;
    }

    @Override
    public void write(Message message) throws IOException {
        text.load(message);
        while (text.bytes.hasRemaining()) {
            boolean whole = text.decode();
            out.print(Escapes.escape(text.chars, "\t"));
            if (!whole) {
                out.print(Escapes.spell(text.bytes.get()));
            }
        }
        out.write('\n');
    }
}
