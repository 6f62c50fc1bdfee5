package dev.slipring.perf.compare;

import com.fasterxml.jackson.core.JsonEncoding;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Writes the rows as a list of objects. docs/performance.md gives the fields. */
final class Json {
    private Json() {}

    static void write(List<Row> rows, Path file) throws IOException {
        try (JsonGenerator json = new JsonFactory()
                .createGenerator(Files.newOutputStream(file), JsonEncoding.UTF8)
                .useDefaultPrettyPrinter()) {
            json.writeStartArray();
            for (Row row : rows) {
                write(row, json);
            }
            json.writeEndArray();
            json.writeRaw('\n');
        }
    }

    private static void write(Row row, JsonGenerator json) throws IOException {
        Goal goal = row.goal();
        json.writeStartObject();
        json.writeStringField("scenario", row.scenario());
        json.writeNumberField("slipring", row.figure());
        writeQuantile(json, "baseline", row.baseline(), 0.5);
        writeQuantile(json, "ratio", row.ratios(), 0.5);
        json.writeNumberField("target", goal.target());
        json.writeBooleanField("met", row.met());
        json.writeStringField("rule", goal.rule().text);
        json.writeStringField("measure", goal.metric().title);
        json.writeStringField("unit", goal.metric().unit);
        json.writeStringField("contender", goal.contender());
        json.writeStringField("against", goal.baseline());
        writeQuantile(json, "ratioLowerQuartile", row.ratios(), 0.25);
        writeQuantile(json, "ratioUpperQuartile", row.ratios(), 0.75);
        writeQuantile(json, "ratioWorstFork", row.worstFork().map(Series::new), 0.5);
        json.writeEndObject();
    }

    private static void writeQuantile(JsonGenerator json, String name, Optional<Series> series, double fraction)
            throws IOException {
        if (series.isPresent()) {
            json.writeNumberField(name, series.get().quantile(fraction));
        } else {
            json.writeNullField(name);
        }
    }
}
