/** Request and reply between JVM processes on one host. */
@SuppressWarnings("module")
module dev.slipring.service {
    requires transitive dev.slipring.client;
    requires static org.jspecify;
    requires org.slf4j;

    exports dev.slipring.service;
}
