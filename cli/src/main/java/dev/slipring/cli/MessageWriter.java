package dev.slipring.cli;

import dev.slipring.client.Message;
import java.io.IOException;

/** Puts messages into a {@link BlockOutput} in one format. It keeps nothing back. */
interface MessageWriter {
    void write(Message message) throws IOException;
}
