package dev.slipring.recording.internal.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipalNotFoundException;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The real disk. Permissions are set on each file, so that the umask plays no part. */
public final class LocalDisk implements Disk {
    /** With less free than this, a failure is put down to lack of room, in whatever language it is reported. */
    private static final long NEARLY_FULL_BYTES = 1 << 20;

    private final String fileMode;
    private final @Nullable GroupPrincipal group;

    private LocalDisk(String fileMode, @Nullable GroupPrincipal group) {
        this.fileMode = fileMode;
        this.group = group;
    }

    public static LocalDisk ownerOnly() {
        return new LocalDisk("rw-------", null);
    }

    /** Returns a disk whose files a Unix group can read. */
    public static LocalDisk readableBy(String group) throws IOException {
        try {
            return new LocalDisk(
                    "rw-r-----",
                    FileSystems.getDefault().getUserPrincipalLookupService().lookupPrincipalByGroupName(group));
        } catch (UserPrincipalNotFoundException e) {
            throw new IllegalArgumentException("there is no Unix group '" + group + "'", e);
        }
    }

    /** Returns a disk whose files can be written by whoever can write to a directory as its owner or group. */
    public static LocalDisk like(Path directory) throws IOException {
        PosixFileAttributes attributes = Files.readAttributes(directory, PosixFileAttributes.class);
        return attributes.permissions().contains(PosixFilePermission.GROUP_WRITE)
                ? new LocalDisk("rw-rw----", attributes.group())
                : ownerOnly();
    }

    /** Creates a directory and its parents so that they last. One that exists keeps its permissions. */
    public void createDirectory(Path directory, boolean groupWrites) throws IOException {
        Path parent = directory.getParent();
        if (parent == null || Files.isDirectory(directory)) {
            return;
        }
        createDirectory(parent, false);
        Files.createDirectories(
                directory, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        permit(directory, group == null ? "rwx------" : groupWrites ? "rwxrwx---" : "rwxr-x---");
        syncDirectory(parent);
    }

    @Override
    public File create(Path path) throws IOException {
        Files.deleteIfExists(path);
        File file = new LocalFile(FileChannel.open(
                path,
                Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))));
        try {
            permit(path, fileMode);
            return file;
        } catch (IOException e) {
            file.close();
            throw e;
        }
    }

    private void permit(Path path, String mode) throws IOException {
        PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        if (group != null) {
            view.setGroup(group);
        }
        view.setPermissions(PosixFilePermissions.fromString(mode));
    }

    @Override
    public File open(Path path) throws IOException {
        return new LocalFile(FileChannel.open(path, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS));
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void delete(Path path) throws IOException {
        // A file with a second name is somebody's backup, and must keep its content.
        if (!Files.isRegularFile(path, LinkOption.NOFOLLOW_LINKS)
                || !Files.isWritable(path)
                || !Files.getAttribute(path, "unix:nlink").equals(1)) {
            Files.deleteIfExists(path);
            return;
        }
        try (File file = open(path)) {
            Files.delete(path);
            // Or a power cut could leave the name, on an empty file.
            syncDirectory(Objects.requireNonNull(path.getParent()));
            file.truncate(0);
        }
    }

    @Override
    public void syncDirectory(Path directory) throws IOException {
        try (FileChannel channel = FileChannel.open(directory, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    @Override
    public boolean isFull(Path directory, IOException failure) {
        String cause = String.valueOf(failure.getMessage());
        return cause.endsWith("No space left on device")
                || cause.endsWith("quota exceeded")
                || (Files.isDirectory(directory) && directory.toFile().getUsableSpace() < NEARLY_FULL_BYTES);
    }

    private record LocalFile(FileChannel channel) implements File {
        @Override
        public void write(ByteBuffer bytes, long offset) throws IOException {
            for (long at = offset; bytes.hasRemaining(); ) {
                at += channel.write(bytes, at);
            }
        }

        @Override
        public void truncate(long length) throws IOException {
            channel.truncate(length);
        }

        @Override
        public void sync() throws IOException {
            channel.force(false);
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }
}
