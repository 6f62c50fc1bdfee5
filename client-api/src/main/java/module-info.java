/** Off-heap messaging between JVM processes on one host. */
@SuppressWarnings({"module", "requires-automatic", "requires-transitive-automatic"})
module dev.slipring.client {
    requires transitive org.agrona;
    requires static org.jspecify;
    requires dev.slipring.reclaim;
    requires dev.slipring.ring;
    requires java.management;
    requires org.slf4j;

    exports dev.slipring.client;
    exports dev.slipring.client.internal.admin to
            dev.slipring.broker,
            dev.slipring.cli;
    exports dev.slipring.client.internal.support to
            dev.slipring.bridge,
            dev.slipring.broker,
            dev.slipring.cli;
}
