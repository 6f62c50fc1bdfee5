package dev.slipring.cli.command.monitor;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;

/** Works out whether something deletes a directory's files when they grow old. */
final class FileCleaners {
    /** A file in a later one replaces that of the same name in an earlier one. */
    private static final List<String> FOLDERS =
            List.of("usr/lib/tmpfiles.d", "usr/local/lib/tmpfiles.d", "run/tmpfiles.d", "etc/tmpfiles.d");

    /** Cleaned on most hosts, also by tmpwatch or tmpreaper, or from outside a container. */
    private static final List<String> USUALLY_CLEANED = List.of("/tmp", "/var/tmp");

    /** The types of line in tmpfiles.d(5) whose age applies to what is below their path. */
    private static final String CLEANING_TYPES = "dDevqQC";

    private static final int AGE_FIELD = 5;

    private final Path root;

    /** Looks at the system whose files lie under {@code root}. */
    FileCleaners(Path root) {
        this.root = root;
    }

    /** Completes "old files are removed from here ...", or returns null if nothing is known to. */
    @Nullable
    String threatTo(Path directory) throws IOException {
        String threat = null;
        for (Path file : files().values()) {
            for (String line : Files.readAllLines(file, StandardCharsets.ISO_8859_1)) {
                String[] fields = line.strip().split("\\s+", -1);
                if (fields.length < 2 || fields[0].startsWith("#") || !covers(fields[1], directory)) {
                    continue;
                }
                char type = fields[0].charAt(0);
                if (type == 'x') {
                    return null;
                }
                if (CLEANING_TYPES.indexOf(type) >= 0 && fields.length > AGE_FIELD && !fields[AGE_FIELD].equals("-")) {
                    threat = "by systemd-tmpfiles, after " + fields[AGE_FIELD] + " (/" + root.relativize(file) + ")";
                }
            }
        }
        if (threat == null && USUALLY_CLEANED.stream().anyMatch(directory::startsWith)) {
            return "on most hosts, since it is a temporary folder";
        }
        return threat;
    }

    private static boolean covers(String glob, Path directory) {
        try {
            var matcher = directory.getFileSystem().getPathMatcher("glob:" + glob.replaceAll("(?<=.)/+$", ""));
            for (Path path = directory; path != null; path = path.getParent()) {
                if (matcher.matches(path)) {
                    return true;
                }
            }
        } catch (PatternSyntaxException e) {
            // Braces mean something to the JDK and nothing to systemd.
        }
        return false;
    }

    private Map<String, Path> files() throws IOException {
        Map<String, Path> files = new TreeMap<>();
        for (String folder : FOLDERS) {
            if (Files.isDirectory(root.resolve(folder)) && Files.isReadable(root.resolve(folder))) {
                try (DirectoryStream<Path> found = Files.newDirectoryStream(root.resolve(folder), "*.conf")) {
                    found.forEach(file -> files.put(file.getFileName().toString(), file));
                }
            }
        }
        // A link to /dev/null turns a file off.
        files.values().removeIf(file -> !Files.isRegularFile(file) || !Files.isReadable(file));
        return files;
    }
}
