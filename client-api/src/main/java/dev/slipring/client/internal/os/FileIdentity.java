package dev.slipring.client.internal.os;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;

/** Which file a path led to. An inode number is not reused while the file is open or mapped. */
public record FileIdentity(long device, long inode) {
    public static FileIdentity of(Path path) throws IOException {
        Map<String, Object> attributes = Files.readAttributes(path, "unix:dev,ino");
        return new FileIdentity((Long) Objects.requireNonNull(attributes.get("dev")), (Long)
                Objects.requireNonNull(attributes.get("ino")));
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
