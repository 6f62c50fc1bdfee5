package dev.slipring.perf.service;

import java.io.IOException;

/** One process's end of a contender. Every request and reply has 32 bytes, and every reply is checked. */
interface End {
    /** Opens what must be open in both processes before either {@linkplain #connect connects}. */
    void listen() throws IOException;

    void connect() throws IOException;

    void beginSlice() throws IOException, InterruptedException;

    void endSlice() throws InterruptedException;

    /** Does chores, untimed where that is possible. */
    void tend();

    /** Sends a request, and in a blocking style may wait for its reply. The slice ends with the last. */
    void send(boolean last) throws IOException, InterruptedException;

    /** Returns how many replies have come since the last call. */
    int receive() throws IOException, InterruptedException;

    /** Answers the requests that have come, and returns false once it has answered the slice's last. */
    boolean answer() throws IOException, InterruptedException;
}
