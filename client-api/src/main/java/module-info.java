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
            dev.slipring.cli,
            dev.slipring.recording,
            dev.slipring.service;
    exports dev.slipring.client.internal.support to
            dev.slipring.bridge,
            dev.slipring.broker,
            dev.slipring.cli,
            dev.slipring.recording,
            dev.slipring.service;
    exports dev.slipring.client.internal.subscribe to
            dev.slipring.recording,
            dev.slipring.service;
    exports dev.slipring.client.internal.publish to
            dev.slipring.service;
    exports dev.slipring.client.internal to
            dev.slipring.service;
    exports dev.slipring.client.internal.file to
            dev.slipring.service;
    exports dev.slipring.client.internal.os to
            dev.slipring.service;
    exports dev.slipring.client.internal.tables to
            dev.slipring.service;
    exports dev.slipring.client.internal.wake to
            dev.slipring.service;
}
