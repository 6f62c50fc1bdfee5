package dev.slipring.client.internal.rebuild;

import dev.slipring.client.internal.file.TopicHeader;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.Draft;
import dev.slipring.client.internal.os.FileIdentity;
import dev.slipring.client.internal.os.Mapping;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;

/** A {@link Draft} that is to take the place of a topic's file. Closing deletes it, unless it has. */
final class Replacement implements AutoCloseable {
    private final Path target;
    private final Path draft;
    private final FileChannel channel;

    Replacement(Path target) throws IOException {
        this.target = target;
        this.draft = Draft.beside(target);
        this.channel = FileChannel.open(
                draft,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    }

    /** Makes it an empty topic with the owner, group and mode of the target, and maps it. */
    Mapping create(TopicHeader header) throws IOException {
        // If a sweep has the lock, it is about to delete the draft, and a later step fails for want of it.
        channel.tryLock();
        PosixFileAttributes old = Files.readAttributes(target, PosixFileAttributes.class);
        try {
            Files.getFileAttributeView(draft, PosixFileAttributeView.class).setGroup(old.group());
        } catch (FileSystemException e) {
            // We are not in that group. If that matters, since the topic is shared with it, the next step fails too.
        }
        Access.of(old).applyTo(draft);

        int bytes = header.layout().fileBytes();
        Draft.reserve(channel, bytes);
        for (ByteBuffer encoded = header.encode(); encoded.hasRemaining(); ) {
            channel.write(encoded, encoded.position());
        }
        return Mapping.open(FileIdentity.of(draft), channel, true, bytes);
    }

    /** On a disk, the rename must not reach it before the bytes do. In memory this costs nothing. */
    void sync() throws IOException {
        channel.force(true);
    }

    void rename() throws IOException {
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void close() throws IOException {
        try {
            Files.deleteIfExists(draft);
        } finally {
            channel.close();
        }
    }
}
