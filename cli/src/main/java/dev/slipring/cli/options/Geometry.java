package dev.slipring.cli.options;

import static java.util.Objects.requireNonNullElse;

import dev.slipring.client.TopicOptions;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * A topic's geometry as users give it: options of {@code topic create} and {@code topic resize}, or keys of the same
 * names in a file. What is not given is null.
 */
public final class Geometry {
    public static final List<String> KEYS = List.of(
            "cells",
            "cell-size",
            "arena",
            "max-publishers",
            "max-subscriptions",
            "max-retained",
            "last-values",
            "value-size");

    private static final TopicOptions DEFAULTS = TopicOptions.defaults();
    private static final int FEWEST_CELLS = 8;

    @Option(
            names = "--cells",
            paramLabel = "N",
            order = 1,
            description =
                    "How many entries the ring keeps: 8 to 8388608, rounded up to a power of" + " two. Default: 65536.")
    @Nullable
    Integer cells;

    @Option(
            names = "--cell-size",
            paramLabel = "N",
            order = 2,
            description = "The bytes in a cell: 64, 128, 256 or 512. A message of up to 16 bytes less travels in its"
                    + " cell, which is fastest. Default: 64.")
    @Nullable
    Integer cellSize;

    @Option(
            names = "--arena",
            paramLabel = "SIZE",
            order = 3,
            converter = SizeConverter.class,
            description =
                    "The room for payloads that do not fit a cell: 64k to 1g. The longest message is a quarter of it."
                            + " Default: 8m.")
    @Nullable
    Long arena;

    @Option(
            names = "--max-publishers",
            paramLabel = "N",
            order = 4,
            description = "How many publishers can be open at once: 1 to 1024. Default: 128.")
    @Nullable
    Integer maxPublishers;

    @Option(
            names = "--max-subscriptions",
            paramLabel = "N",
            order = 5,
            description = "How many subscriptions can be open at once: 1 to 1024. Default: 128.")
    @Nullable
    Integer maxSubscriptions;

    @Option(
            names = "--max-retained",
            paramLabel = "N",
            order = 6,
            description = "How many messages each subscription can retain at once: 1 to 4096. Default: 64.")
    @Nullable
    Integer maxRetained;

    @Option(
            names = "--last-values",
            paramLabel = "KEYS",
            order = 7,
            description = "Keep the latest message of this many tags: up to 3145724, fewer with large values."
                    + " Default: none.")
    @Nullable
    Integer lastValues;

    @Option(
            names = "--value-size",
            paramLabel = "SIZE",
            order = 8,
            converter = SizeConverter.class,
            description = "The longest message that --last-values keeps: 1 to 1m. Default: 256.")
    @Nullable
    Long valueSize;

    /** Sets one of the {@link #KEYS}, and throws if that value is wrong whatever the others are. */
    public Geometry set(String key, String text) {
        switch (key) {
            case "cells" -> cells = count(text);
            case "cell-size" -> cellSize = count(text);
            case "arena" -> arena = new SizeConverter().convert(text);
            case "max-publishers" -> maxPublishers = count(text);
            case "max-subscriptions" -> maxSubscriptions = count(text);
            case "max-retained" -> maxRetained = count(text);
            case "last-values" -> lastValues = count(text);
            case "value-size" -> valueSize = new SizeConverter().convert(text);
            default -> throw new IllegalStateException("no such key: " + key);
        }
        withoutLastValues(DEFAULTS)
                .lastValues(requireNonNullElse(lastValues, 1), 1)
                .lastValues(1, requireNonNullElse(valueSize, 1L));
        return this;
    }

    private TopicOptions withoutLastValues(TopicOptions base) {
        // By way of the fewest cells, since their number and their size have a limit together.
        return base.cells(FEWEST_CELLS)
                .cellSize(requireNonNullElse(cellSize, base.cellSize()))
                .cells(requireNonNullElse(cells, base.cells()))
                .arenaBytes(requireNonNullElse(arena, base.arenaBytes()))
                .maxPublishers(requireNonNullElse(maxPublishers, base.maxPublishers()))
                .maxSubscriptions(requireNonNullElse(maxSubscriptions, base.maxSubscriptions()))
                .maxRetained(requireNonNullElse(maxRetained, base.maxRetained()));
    }

    /** Returns whether nothing was given. */
    public boolean isEmpty() {
        return Stream.of(cells, cellSize, arena, maxPublishers, maxSubscriptions, maxRetained, lastValues, valueSize)
                .allMatch(Objects::isNull);
    }

    /** Returns the geometry of a new topic, or throws if a value is out of range. */
    public TopicOptions options() {
        return applyTo(DEFAULTS);
    }

    /** Returns a geometry with what was given changed, or throws if a value is out of range. */
    public TopicOptions applyTo(TopicOptions base) {
        TopicOptions options = withoutLastValues(base);
        if (base.lastValueKeys() > 0) {
            return options.lastValues(
                    requireNonNullElse(lastValues, base.lastValueKeys()),
                    requireNonNullElse(valueSize, (long) base.lastValueBytes()));
        }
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
