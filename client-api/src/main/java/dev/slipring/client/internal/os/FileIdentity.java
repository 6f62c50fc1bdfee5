package dev.slipring.client.internal.os;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/** Which file a path led to. An inode number is not reused while the file is open or mapped. */
public record FileIdentity(long device, long inode) {
    /** A file and its length at one moment. */
    public record Sized(FileIdentity identity, long size) {}

    public static FileIdentity of(Path path) throws IOException {
        return withSize(path).identity();
    }

    public static Sized withSize(Path path) throws IOException {
        Map<String, Object> attributes = Files.readAttributes(path, "unix:dev,ino,size");
        return new Sized(new FileIdentity(get(attributes, "dev"), get(attributes, "ino")), get(attributes, "size"));
    }

    private static long get(Map<String, Object> attributes, String name) {
        return (Long) Objects.requireNonNull(attributes.get(name));
    }

    // Written out because a record's own would take a command tens of milliseconds to link.
    @Override
    public boolean equals(Object other) {
        return other instanceof FileIdentity that && device == that.device && inode == that.inode;
    }

    @Override
    public int hashCode() {
        return Long.hashCode(inode);
    }
}
