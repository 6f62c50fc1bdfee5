package dev.slipring.cli.report;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Client;
import dev.slipring.client.TopicStats.Cursor;
import dev.slipring.client.internal.support.CheckReport;
import dev.slipring.service.ServiceStats;
import java.io.IOException;
import java.io.StringWriter;
import java.util.HexFormat;
import java.util.List;

/** The JSON of {@code stat} and {@code check}, each on one line. docs/cli.md gives the fields. */
public final class StatsJson {
    private interface Content {
        void writeTo(JsonGenerator json) throws IOException;
    }

    private StatsJson() {}

    public static String of(Reading reading) throws IOException {
        return text(json -> write(json, reading));
    }

    public static String of(List<Reading> readings) throws IOException {
        return text(json -> {
            json.writeStartArray();
            for (Reading reading : readings) {
                write(json, reading);
            }
            json.writeEndArray();
        });
    }

    public static String of(String topic, CheckReport report) throws IOException {
        return text(json -> {
            json.writeStartObject();
            json.writeStringField("name", topic);
            json.writeBooleanField("ok", report.isSound());
            json.writeNumberField("leakedSlots", report.leakedSlots());
            json.writeNumberField("leakedPages", report.leakedPages());
            json.writeNumberField("leakedCells", report.leakedCells());
            json.writeArrayFieldStart("problems");
            for (String problem : report.problems()) {
                json.writeString(problem);
            }
            json.writeEndArray();
            json.writeEndObject();
        });
    }

    private static String text(Content content) throws IOException {
        StringWriter text = new StringWriter();
        try (JsonGenerator json = new JsonFactory().createGenerator(text)) {
            // A path in a message may hold control characters beyond ASCII, which must not reach a terminal.
            json.setHighestNonEscapedChar('~');
            content.writeTo(json);
        }
        return text.toString();
    }

    private static void write(JsonGenerator json, Reading reading) throws IOException {
        json.writeStartObject();
        json.writeStringField("name", reading.name());
        if (reading.stats() == null) {
            json.writeStringField("error", reading.problem());
        } else {
            writeFields(json, reading.stats());
        }
        ServiceStats service = reading.service();
        if (service != null) {
            json.writeObjectFieldStart("service");
            json.writeNumberField("servers", service.servers());
            json.writeNumberField("callers", service.callers());
            json.writeNumberField("callsInFlight", service.callsInFlight());
            json.writeBooleanField("idempotent", service.idempotent());
            json.writeNumberField("maxLength", service.maxLength());
            json.writeEndObject();
        }
        json.writeEndObject();
    }

    private static void writeFields(JsonGenerator json, TopicStats topic) throws IOException {
        TopicOptions options = topic.options();
        // As text, because many readers of JSON keep only 53 bits of a number.
        json.writeStringField("id", HexFormat.of().toHexDigits(topic.id()));
        json.writeNumberField("fileBytes", topic.fileBytes());
        json.writeNumberField("cells", options.cells());
        json.writeNumberField("arenaBytes", options.arenaBytes());
        json.writeNumberField("maxMessageLength", options.maxMessageLength());
        json.writeNumberField("maxPublishers", options.maxPublishers());
        json.writeNumberField("maxSubscriptions", options.maxSubscriptions());
        json.writeNumberField("maxRetained", options.maxRetained());
        json.writeNumberField("lastValueKeys", options.lastValueKeys());
        json.writeNumberField("lastValueBytes", options.lastValueBytes());
        json.writeNumberField("head", topic.head());
        json.writeNumberField("write", topic.write());
        json.writeNumberField("tail", topic.tail());
        json.writeNumberField("arenaUsedBytes", topic.arenaUsedBytes());
        json.writeNumberField("arenaPinnedBytes", topic.arenaPinnedBytes());
        json.writeNumberField("attaches", topic.attaches());
        json.writeNumberField("revocations", topic.revocations());
        json.writeNumberField("recoveries", topic.recoveries());
        json.writeArrayFieldStart("clients");
        for (Client client : topic.clients()) {
            write(json, client);
        }
        json.writeEndArray();
        json.writeArrayFieldStart("subscriptions");
        for (Cursor cursor : topic.subscriptions()) {
            write(json, cursor);
        }
        json.writeEndArray();
        json.writeNumberField("cellSize", options.cellSize());
        json.writeNumberField("staleLastValues", topic.staleLastValues());
    }

    private static void write(JsonGenerator json, Client client) throws IOException {
        json.writeStartObject();
        json.writeNumberField("serial", client.serial());
        json.writeNumberField("slot", client.slot());
        json.writeStringField("role", StatsText.word(client.role()));
        json.writeNumberField("pid", client.pid());
        json.writeBooleanField("alive", client.alive());
        json.writeEndObject();
    }

    private static void write(JsonGenerator json, Cursor cursor) throws IOException {
        json.writeStartObject();
        json.writeStringField("kind", StatsText.word(cursor.kind()));
        json.writeStringField("name", cursor.name());
        json.writeNumberField("position", cursor.position());
        json.writeNumberField("lag", cursor.lag());
        json.writeNumberField("leases", cursor.leases());
        json.writeArrayFieldStart("holders");
        for (Client holder : cursor.holders()) {
            json.writeNumber(holder.serial());
        }
        json.writeEndArray();
        json.writeBooleanField("holdsPublishersBack", cursor.holdsPublishersBack());
        json.writeNumberField("fillRatio", cursor.fillRatio());
        if (cursor.kind() == Kind.GROUP) {
            json.writeNumberField("failingJobs", cursor.failingJobs());
            json.writeBooleanField("atRetryLimit", cursor.atRetryLimit());
            json.writeNumberField("retries", cursor.retries());
            json.writeNumberField("deadLetters", cursor.deadLetters());
            json.writeNumberField("drops", cursor.drops());
        }
        json.writeEndObject();
    }
}
