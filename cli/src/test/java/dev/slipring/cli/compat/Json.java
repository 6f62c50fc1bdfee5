package dev.slipring.cli.compat;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** Flattens JSON into a line for each value, so that added fields are added lines. */
final class Json {
    private Json() {}

    /** Returns lines such as {@code /clients/0/slot 1}. */
    static List<String> values(String json) throws IOException {
        return flatten(json, (token, text) -> text);
    }

    /** Returns lines such as {@code /clients/N/slot VALUE_NUMBER_INT}. */
    static List<String> fields(String json) throws IOException {
        return flatten(json, (token, text) -> token.isBoolean() ? "VALUE_BOOLEAN" : token.name()).stream()
                .map(line -> line.replaceAll("/\\d+", "/N"))
                .toList();
    }

    private static List<String> flatten(String json, BiFunction<JsonToken, String, String> show) throws IOException {
        List<String> lines = new ArrayList<>();
        try (JsonParser parser = new JsonFactory().createParser(json)) {
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (token.isScalarValue()) {
                    lines.add(parser.getParsingContext().pathAsPointer() + " " + show.apply(token, parser.getText()));
                }
            }
        }
        return lines;
    }
}
