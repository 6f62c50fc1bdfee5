/** Records a topic to disk, and replays it. */
module dev.slipring.recording {
    requires transitive dev.slipring.client;
    requires static org.jspecify;
    requires dev.slipring.ring;
    requires org.slf4j;

    exports dev.slipring.recording;
}
