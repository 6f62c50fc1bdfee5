/** Creates, deletes and supervises topics. */
@SuppressWarnings("module")
module dev.slipring.broker {
    requires transitive dev.slipring.client;
    requires static org.jspecify;
    requires org.slf4j;

    exports dev.slipring.broker;
    exports dev.slipring.broker.internal to
            dev.slipring.cli;
}
