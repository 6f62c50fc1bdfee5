/** The ring, and access to mapped memory. It has no API for users. */
@SuppressWarnings({"module", "requires-automatic", "requires-transitive-automatic"})
module dev.slipring.ring {
    requires transitive org.agrona;
    requires static org.jspecify;

    exports dev.slipring.memory.internal to
            dev.slipring.client,
            dev.slipring.reclaim,
            dev.slipring.recording;
    exports dev.slipring.ring.internal to
            dev.slipring.client;
}
