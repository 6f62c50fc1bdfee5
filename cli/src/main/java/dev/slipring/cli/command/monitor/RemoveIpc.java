package dev.slipring.cli.command.monitor;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Works out whether systemd-logind deletes a user's files in /dev/shm when that user's last session ends. */
final class RemoveIpc {
    /** Logind spares root and system users. Distributions end those here. */
    private static final int LAST_SYSTEM_USER = 999;

    /** A file in a later one replaces that of the same name in an earlier one. */
    private static final List<String> FOLDERS =
            List.of("usr/lib/systemd", "usr/local/lib/systemd", "run/systemd", "etc/systemd");

    private static final Pattern SETTING = Pattern.compile("\\s*(#?)RemoveIPC\\s*=\\s*(\\w+)\\s*");

    private final Path root;

    /** Looks at the system whose files lie under {@code root}. */
    RemoveIpc(Path root) {
        this.root = root;
    }

    /** Returns why the user's topics in a directory are safe, or null if they are not. */
    @Nullable
    String whySafe(Path directory, String user, int userId) throws IOException {
        if (!directory.startsWith("/dev/shm")) {
            return "the directory is not in /dev/shm";
        }
        if (!Files.isDirectory(root.resolve("run/systemd/system"))) {
            return "systemd is not running here";
        }
        if (Integer.compareUnsigned(userId, LAST_SYSTEM_USER) <= 0) {
            return user + " is a system user";
        }
        if (Files.exists(root.resolve("var/lib/systemd/linger").resolve(user))) {
            return "lingering is on for " + user;
        }
        return isEnabled() ? null : "it is turned off";
    }

    private boolean isEnabled() throws IOException {
        boolean byDefault = true;
        Boolean chosen = null;
        for (Path file : files()) {
            for (String line : Files.readAllLines(file, StandardCharsets.ISO_8859_1)) {
                Matcher setting = SETTING.matcher(line);
                if (!setting.matches()) {
                    continue;
                }
                boolean on = !setting.group(2).toLowerCase(Locale.ROOT).matches("no|n|false|f|off|0");
                if (setting.group(1).isEmpty()) {
                    chosen = on;
                } else if (file.endsWith("systemd/logind.conf")) {
                    // The main file shows the distribution's defaults as comments.
                    byDefault = on;
                }
            }
        }
        return chosen == null ? byDefault : chosen;
    }

    /** Returns logind's files in the order that it reads them: the main one, then the drop-ins by name. */
    private List<Path> files() throws IOException {
        Map<String, Path> files = new TreeMap<>();
        for (String folder : FOLDERS) {
            Path main = root.resolve(folder).resolve("logind.conf");
            if (Files.isReadable(main)) {
                files.put("", main);
            }
            Path dropIns = root.resolve(folder).resolve("logind.conf.d");
            if (Files.isDirectory(dropIns)) {
                try (DirectoryStream<Path> found = Files.newDirectoryStream(dropIns, "*.conf")) {
                    found.forEach(file -> files.put(file.getFileName().toString(), file));
                }
            }
        }
        return new ArrayList<>(files.values());
    }
}
