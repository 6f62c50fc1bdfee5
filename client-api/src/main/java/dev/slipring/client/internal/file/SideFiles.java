package dev.slipring.client.internal.file;

import dev.slipring.client.internal.os.Access;
import java.nio.file.Path;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The files that go with a topic's own, named {@code .KEY.lock}, {@code .KEY.CLIENT.sock} and so on. The key mixes the
 * topic's id with its file's inode number, so neither a successor of the same name nor a copy shares them.
 */
public record SideFiles(Path directory, String key, Access access) {
    private static final int KEY_LENGTH = 16;

    static String key(long topicId, long inode) {
        return HexFormat.of().toHexDigits(topicId + inode);
    }

    /** Returns the key in a file's name, or null if it is not a side file. */
    public static @Nullable String keyOf(String fileName) {
        if (fileName.length() <= KEY_LENGTH + 2
                || fileName.charAt(0) != '.'
                || fileName.charAt(KEY_LENGTH + 1) != '.') {
            return null;
        }
        String key = fileName.substring(1, KEY_LENGTH + 1);
        boolean ours = fileName.endsWith(".lock") || fileName.endsWith(".sock");
        return ours && key.chars().allMatch(HexFormat::isHexDigit) ? key : null;
    }

    public Path lock() {
        return file("lock");
    }

    public Path socket(int client) {
        return file(client + ".sock");
    }

    private Path file(String suffix) {
        return directory.resolve("." + key + "." + suffix);
    }
}
