/** The arena and its hazard slots. It has no API for users. */
@SuppressWarnings({"module", "requires-automatic", "requires-transitive-automatic"})
module dev.slipring.reclaim {
    requires transitive org.agrona;
    requires static org.jspecify;
    requires dev.slipring.ring;

    exports dev.slipring.reclaim.internal to
            dev.slipring.client;
}
