package dev.slipring.cli.format;

import dev.slipring.client.Message;
import java.io.IOException;

/** Puts messages into a {@link BlockOutput} in one format. It keeps nothing back. */
public interface MessageWriter {
    void write(Message message) throws IOException;
}
