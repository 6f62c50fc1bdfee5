package dev.slipring.client.internal.file;

import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.FileIdentity;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.util.HexFormat;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The files that go with a topic's own, named {@code .KEY.lock}, {@code .KEY.CLIENT.sock} and so on. The key mixes the
 * topic's id with its file's inode number, so neither a successor of the same name nor a copy shares them.
 */
public record SideFiles(Path directory, String key, Access access) {
    private static final int KEY_LENGTH = 16;

    /** Returns the side files of a topic of any format. They lie beside the file itself, not beside a link to it. */
    public static SideFiles of(Path topicFile, long topicId, FileIdentity identity) throws IOException {
        return new SideFiles(
                Objects.requireNonNull(topicFile.toRealPath().getParent()),
                key(topicId, identity.inode()),
                Access.of(Files.readAttributes(topicFile, PosixFileAttributes.class)));
    }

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
        boolean ours = isLock(fileName) || fileName.endsWith(".sock") || fileName.endsWith(".calls");
        return ours && key.chars().allMatch(HexFormat::isHexDigit) ? key : null;
    }

    public static boolean isLock(String sideFileName) {
        return sideFileName.endsWith(".lock");
    }

    public static String lockName(String key) {
        return "." + key + ".lock";
    }

    public Path lock() {
        return directory.resolve(lockName(key));
    }

    public Path socket(int client) {
        return file(client + ".sock");
    }

    public Path file(String suffix) {
        return directory.resolve("." + key + "." + suffix);
    }
}
