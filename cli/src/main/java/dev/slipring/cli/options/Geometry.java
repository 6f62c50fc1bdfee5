package dev.slipring.cli.options;

import dev.slipring.client.TopicOptions;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A topic's geometry as users give it: options of {@code topic create}, or keys of the same names in a file. */
public final class Geometry {
    public static final List<String> KEYS = List.of(
            "cells", "arena", "max-publishers", "max-subscriptions", "max-retained", "last-values", "value-size");

    private static final TopicOptions DEFAULTS = TopicOptions.defaults();

    @Option(
            names = "--cells",
            paramLabel = "N",
            order = 1,
            description = "How many entries the ring keeps, at 64 bytes each: 8 to 8388608, rounded up to a power of"
                    + " two. Default: 65536.")
    int cells = DEFAULTS.cells();

    @Option(
            names = "--arena",
            paramLabel = "SIZE",
            order = 2,
            converter = SizeConverter.class,
            description = "The room for payloads over 48 bytes: 64k to 1g. The longest message is a quarter of it."
                    + " Default: 8m.")
    long arena = DEFAULTS.arenaBytes();

    @Option(
            names = "--max-publishers",
            paramLabel = "N",
            order = 3,
            description = "How many publishers can be open at once: 1 to 1024. Default: 128.")
    int maxPublishers = DEFAULTS.maxPublishers();

    @Option(
            names = "--max-subscriptions",
            paramLabel = "N",
            order = 4,
            description = "How many subscriptions can be open at once: 1 to 1024. Default: 128.")
    int maxSubscriptions = DEFAULTS.maxSubscriptions();

    @Option(
            names = "--max-retained",
            paramLabel = "N",
            order = 5,
            description = "How many messages each subscription can retain at once: 1 to 4096. Default: 64.")
    int maxRetained = DEFAULTS.maxRetained();

    @Option(
            names = "--last-values",
            paramLabel = "KEYS",
            order = 6,
            description = "Keep the latest message of this many tags: 1 to 4194304. Default: none.")
    @Nullable
    Integer lastValues;

    @Option(
            names = "--value-size",
            paramLabel = "SIZE",
            order = 7,
            converter = SizeConverter.class,
            description = "The longest message that --last-values keeps: 1 to 1m. Default: 256.")
    @Nullable
    Long valueSize;

    /** Sets one of the {@link #KEYS}, and throws if that value is wrong whatever the others are. */
    public Geometry set(String key, String text) {
        switch (key) {
            case "cells" -> cells = count(text);
            case "arena" -> arena = new SizeConverter().convert(text);
            case "max-publishers" -> maxPublishers = count(text);
            case "max-subscriptions" -> maxSubscriptions = count(text);
            case "max-retained" -> maxRetained = count(text);
            case "last-values" -> lastValues = count(text);
            case "value-size" -> valueSize = new SizeConverter().convert(text);
            default -> throw new IllegalStateException("no such key: " + key);
        }
        withoutLastValues()
                .lastValues(lastValues == null ? 1 : lastValues, 1)
                .lastValues(1, valueSize == null ? 1 : valueSize);
        return this;
    }

    private TopicOptions withoutLastValues() {
        return DEFAULTS.cells(cells)
                .arenaBytes(arena)
                .maxPublishers(maxPublishers)
                .maxSubscriptions(maxSubscriptions)
                .maxRetained(maxRetained);
    }

    /** Returns the geometry, or throws if a value is out of range. */
    public TopicOptions options() {
        TopicOptions options = withoutLastValues();
        if (lastValues != null) {
            return valueSize == null ? options.lastValues(lastValues) : options.lastValues(lastValues, valueSize);
        }
        if (valueSize != null) {
            throw new IllegalArgumentException("value-size needs last-values, which says how many to keep");
        }
        return options;
    }

    private static int count(String text) {
        try {
            return Integer.parseInt(text);
        } catch (NumberFormatException e) {
            String problem = text.matches("[0-9]+") ? "is too large" : "is not a whole number in plain digits";
            throw new IllegalArgumentException("'" + text + "' " + problem, e);
        }
    }
}
