package dev.slipring.cli.command.daemon;

import dev.slipring.cli.options.CommandFailure;
import dev.slipring.client.internal.support.Failures;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.YamlUnicodeReader;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.ReaderException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.Node;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.Tag;
import org.snakeyaml.engine.v2.schema.CoreSchema;
import picocli.CommandLine.TypeConversionException;

/**
 * Reads YAML as nested keys whose values stay text, so that a topic may be named {@code no} or {@code 007}. Every
 * failure names the file and the line.
 */
final class YamlFile {
    private static final int MAX_BYTES = 1 << 20;

    /** A key and its value. The whole file is one without a key. */
    record Entry(Path file, int line, String key, @Nullable Node value) {
        String origin() {
            return file + ":" + line;
        }

        /** Returns the keys under this one. {@code example} shows one, in case the value is something else. */
        List<Entry> entries(String example) {
            if (isEmpty()) {
                return List.of();
            }
            if (!(value instanceof MappingNode mapping)) {
                String where = key.isEmpty() ? "" : " under '" + key + "'";
                throw YamlFile.failure(file, lineOf(value), "expected lines such as '" + example + "'" + where);
            }
            List<Entry> entries = new ArrayList<>();
            Set<String> keys = new HashSet<>();
            for (NodeTuple tuple : mapping.getValue()) {
                int at = lineOf(tuple.getKeyNode());
                if (!(tuple.getKeyNode() instanceof ScalarNode name)) {
                    throw YamlFile.failure(file, at, "expected a key, as in '" + example + "'");
                }
                if (!keys.add(name.getValue())) {
                    throw YamlFile.failure(file, at, "'" + name.getValue() + "' is given twice. Remove one.");
                }
                entries.add(new Entry(file, at, name.getValue(), tuple.getValueNode()));
            }
            return entries;
        }

        String text() {
            if (isEmpty() || !(value instanceof ScalarNode scalar)) {
                throw failure("'" + key + "' needs one value after its colon");
            }
            return scalar.getValue();
        }

        boolean isText() {
            return !isEmpty() && value instanceof ScalarNode;
        }

        boolean isTrue() {
            return switch (text().toLowerCase(Locale.ROOT)) {
                case "true", "yes", "on" -> true;
                case "false", "no", "off" -> false;
                default -> throw failure("'" + key + "' is true or false, not '" + text() + "'");
            };
        }

        /** Returns the value as an absolute path. A relative one starts from the folder of the file. */
        Path path() {
            if (text().isBlank() || text().startsWith("~")) {
                throw failure("'" + key + "' needs a path, with no ~ for a home folder");
            }
            if (text().indexOf('\ufffd') >= 0) {
                throw failure("the path of '" + key + "' has bytes that are not UTF-8. Save the file as UTF-8 text.");
            }
            try {
                return file.toAbsolutePath().resolveSibling(text()).normalize();
            } catch (InvalidPathException e) {
                throw failure("this process's locale cannot spell the path '" + text() + "'. Set LC_ALL=C.UTF-8.");
            }
        }

        CommandFailure failure(String problem) {
            return YamlFile.failure(file, line, problem);
        }

        void checkKeyIn(List<String> known) {
            if (!known.contains(key)) {
                throw failure("unknown key '" + key + "'. The keys here are: " + String.join(", ", known));
            }
        }

        /** Runs what interprets this entry, and adds the line to its complaint. */
        <T> T check(Supplier<T> interpretation) {
            try {
                return interpretation.get();
            } catch (IllegalArgumentException | TypeConversionException e) {
                throw failure(key + ": " + e.getMessage());
            }
        }

        private boolean isEmpty() {
            return value == null || value.getTag().equals(Tag.NULL);
        }
    }

    private YamlFile() {}

    static Entry read(Path file) {
        String text = decode(file);
        LoadSettings settings =
                LoadSettings.builder().setSchema(new CoreSchema()).build();
        try {
            return new Entry(
                    file, 1, "", new Compose(settings).composeString(text).orElse(null));
        } catch (MarkedYamlEngineException e) {
            String context = e.getContext() == null || e.getContextMark().isEmpty()
                    ? ""
                    : e.getContext() + " from line " + lineOf(e.getContextMark()) + ", ";
            throw failure(file, lineOf(e.getProblemMark()), "not valid YAML: " + context + e.getProblem());
        } catch (ReaderException e) {
            String before = text.substring(0, Math.max(0, text.indexOf(e.getCodePoint())));
            throw failure(
                    file,
                    before.split("\r\n|\r|\n", -1).length,
                    String.format(
                            "the character U+%04X is not allowed. Save the file as UTF-8 text.", e.getCodePoint()));
        } catch (YamlEngineException e) {
            throw new CommandFailure(file + ": not valid YAML: " + e.getMessage(), e);
        } catch (StackOverflowError e) {
            throw new CommandFailure(file + ": it is nested too deeply to be a configuration", e);
        }
    }

    /** Goes by the byte-order mark. A byte that does not decode is harmless in a comment and refused in a value. */
    private static String decode(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(MAX_BYTES + 1);
            if (bytes.length > MAX_BYTES) {
                throw new CommandFailure(file + " is longer than 1 MiB, so it is not a configuration");
            }
            try (YamlUnicodeReader reader = new YamlUnicodeReader(new ByteArrayInputStream(bytes))) {
                // Reading nothing makes it look at the mark.
                int unused = reader.read(new char[0], 0, 0);
                // Text pasted from a web page has no-break spaces, which look like spaces and fit in no value.
                return new String(bytes, reader.getEncoding()).replace('\u00a0', ' ');
            }
        } catch (IOException e) {
            throw Failures.of("read the configuration " + file, e);
        }
    }

    private static int lineOf(@Nullable Node node) {
        return node == null ? 1 : lineOf(node.getStartMark());
    }

    private static int lineOf(Optional<Mark> mark) {
        return mark.map(Mark::getLine).orElse(0) + 1;
    }

    private static CommandFailure failure(Path file, int line, String problem) {
        return new CommandFailure(file + ":" + line + ": " + problem);
    }
}
