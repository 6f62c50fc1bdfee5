package dev.slipring.perf.recording;

import java.io.IOException;
import org.agrona.concurrent.UnsafeBuffer;

/** One way to keep messages on disk, set up in a directory of its own. Each message begins with its number. */
interface Store extends AutoCloseable {
    /** Publishes the messages, and returns once all are as safe as this store makes them. */
    void record(UnsafeBuffer message, int count) throws Exception;

    /** Reads all the messages from the start, and returns how many nanoseconds that took. */
    long replay(Tally tally, int count) throws Exception;

    @Override
    void close() throws IOException;
}
