package dev.slipring.cli.compat;

import dev.slipring.client.LastValues;
import dev.slipring.client.Message;
import dev.slipring.client.Publisher;
import dev.slipring.client.Slipring;
import dev.slipring.client.Subscription;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32;
import org.agrona.DirectBuffer;

/**
 * Reads all that a topic holds, and so consumes it. It uses only the API of 0.1.0, so that either release can run it.
 */
public final class TopicDump {
    private static final int TAGS = 8;

    private final List<String> lines = new ArrayList<>();
    private final Topic topic;

    private TopicDump(Topic topic) {
        this.topic = topic;
    }

    /** Takes a directory and a topic. */
    public static void main(String[] arguments) {
        of(Path.of(arguments[0]), arguments[1]).forEach(System.out::println);
    }

    public static List<String> of(Path directory, String name) {
        try (Slipring slipring = Slipring.connect(directory)) {
            TopicDump dump = new TopicDump(slipring.attach(name));
            dump.read();
            return dump.lines;
        }
    }

    private void read() {
        TopicOptions options = topic.options();
        add("id", Long.toHexString(topic.id()));
        add("geometry", options.cells(), options.arenaBytes(), options.maxPublishers(), options.maxSubscriptions());
        add("geometry", options.maxRetained(), options.lastValueKeys(), options.lastValueBytes());
        add("kept", topic.earliestPosition(), topic.endPosition());
        consume("kept", SubscriptionOptions.lossy().fromEarliest());
        if (options.lastValueKeys() > 0) {
            lookUpValues();
        }
        for (TopicStats.Cursor cursor : topic.stats().subscriptions()) {
            String name = cursor.name();
            if (!name.isEmpty()) {
                add(name, cursor.kind(), "at", cursor.position(), "jobs", cursor.leases());
                if (cursor.kind() == Kind.GROUP) {
                    work(name);
                } else {
                    consume(name, SubscriptionOptions.durable(name));
                }
            }
        }
        try (Publisher publisher = topic.exclusivePublisher()) {
            add("next", publisher.tryPublish(0, new byte[1000]));
        }
    }

    /** No order is promised among the jobs that other workers left. */
    private void work(String group) {
        int first = lines.size();
        consume(group, SubscriptionOptions.group(group));
        lines.subList(first, lines.size()).sort(null);
    }

    private void consume(String label, SubscriptionOptions options) {
        try (Subscription subscription = topic.subscribe(options)) {
            long end = topic.endPosition();
            int count;
            do {
                count = subscription.poll(message -> add(label, describe(message)), 100);
            } while (count > 0 || subscription.position() < end);
        }
    }

    private void lookUpValues() {
        LastValues values = topic.lastValues();
        for (int tag = 0; tag < TAGS; tag++) {
            add("value", tag, values.lookUp(tag), "at", values.position(), describe(values.value()));
        }
        consume(
                "snapshot",
                SubscriptionOptions.lossless()
                        .fromSnapshot()
                        .onMissingValue((why, tag) -> add("snapshot", why, tag.isPresent() ? tag.getAsInt() : "any")));
    }

    private static String describe(Message message) {
        return message.position() + " " + (message.batchIndex() + 1) + "/" + message.batchSize() + " tag "
                + message.tag() + " delivery " + message.deliveryCount() + " " + describe(message.payload());
    }

    private static String describe(DirectBuffer payload) {
        byte[] bytes = new byte[payload.capacity()];
        payload.getBytes(0, bytes);
        CRC32 crc = new CRC32();
        crc.update(bytes);
        return bytes.length + " bytes " + Long.toHexString(crc.getValue());
    }

    private void add(String label, Object... words) {
        StringBuilder line = new StringBuilder(label).append(':');
        for (Object word : words) {
            line.append(' ').append(word);
        }
        lines.add(line.toString());
    }
}
