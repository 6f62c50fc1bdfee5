package dev.slipring.service;

/** How a call ended. */
public enum Outcome {
    /** The handler replied. */
    REPLY,
    /** The handler threw, or answered with an error. */
    ERROR,
    /** No server is running. The request did not run, and never will. */
    NO_SERVER,
    /** The server died or closed during the call, and none took it over. What it had done by then is unknown. */
    SERVER_DIED,
    /** The time ran out. A request that had not been started never will be; one that had may still finish. */
    TIMEOUT
}
