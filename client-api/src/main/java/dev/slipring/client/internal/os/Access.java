package dev.slipring.client.internal.os;

import dev.slipring.client.internal.support.Failures;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import java.nio.file.attribute.UserPrincipalNotFoundException;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Who may use a topic's files. It is set explicitly on each, so that the umask plays no part. */
public final class Access {
    public static final Access PRIVATE = new Access("rw-------", null);
    public static final Access PUBLIC = new Access("rw-rw-rw-", null);

    private final Set<PosixFilePermission> permissions;
    private final @Nullable UserPrincipal owner;
    private final @Nullable GroupPrincipal group;

    private Access(String permissions, @Nullable GroupPrincipal group) {
        this(PosixFilePermissions.fromString(permissions), null, group);
    }

    private Access(
            Set<PosixFilePermission> permissions, @Nullable UserPrincipal owner, @Nullable GroupPrincipal group) {
        this.permissions = permissions;
        this.owner = owner;
        this.group = group;
    }

    /** Returns access for the user and a Unix group, given by name or number. */
    public static Access sharedWith(String group) {
        try {
            return new Access(
                    "rw-rw----",
                    FileSystems.getDefault().getUserPrincipalLookupService().lookupPrincipalByGroupName(group));
        } catch (UserPrincipalNotFoundException e) {
            throw new IllegalArgumentException("there is no Unix group '" + group + "'", e);
        } catch (IOException e) {
            throw Failures.of("look up the Unix group '" + group + "'", e);
        }
    }

    /** Returns the access of an existing topic file, for the files that go with it. */
    public static Access of(PosixFileAttributes topicFile) {
        boolean shared = topicFile.permissions().contains(PosixFilePermission.GROUP_READ);
        return new Access(topicFile.permissions(), topicFile.owner(), shared ? topicFile.group() : null);
    }

    /** Applies this to a file that the caller has just made. It goes by path, and opens no descriptor. */
    public void applyTo(Path file) throws IOException {
        apply(file, permissions);
        // What root makes beside a user's topic must stay usable by that user.
        if (owner != null && Platform.ownerId(file) == 0 && !owner.equals(Files.getOwner(file))) {
            Files.setOwner(file, owner);
        }
    }

    /** Applies this to a file that has other permissions or another group, if the caller may. */
    public void tryRestore(Path file) {
        try {
            PosixFileAttributes found =
                    Files.readAttributes(file, PosixFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
            boolean same = found.permissions().equals(permissions) && (group == null || group.equals(found.group()));
            // Root leaves it to the owner, who could put a link to any file in its place meanwhile.
            if (!same && found.isRegularFile() && Platform.ownerId(file) == Platform.userId()) {
                apply(file, permissions);
            }
        } catch (IOException e) {
            // Whoever is kept out is told the file's name.
        }
    }

    /** Creates a directory with this access, if it is missing. */
    public void createDirectory(Path directory) throws IOException {
        Set<PosixFilePermission> ownerOnly = PosixFilePermissions.fromString("rwx------");
        boolean missing = !Files.isDirectory(directory);
        if (missing) {
            Files.createDirectories(directory, PosixFilePermissions.asFileAttribute(ownerOnly));
        }
        if (group == null) {
            // Only to undo a umask: a rival may have opened the directory to a group by now.
            if (missing && !Files.getPosixFilePermissions(directory).containsAll(ownerOnly)) {
                apply(directory, ownerOnly);
            }
        } else if (!admits(directory, group)) {
            // Also for one that was there: a creator may have died between making it and opening it up.
            apply(directory, PosixFilePermissions.fromString("rwxrwx---"));
        }
    }

    /** Returns whether a directory that exists and is not open to the group would be opened to it. */
    public boolean wouldWiden(Path directory) throws IOException {
        return group != null && Files.isDirectory(directory) && !admits(directory, group);
    }

    private static boolean admits(Path directory, GroupPrincipal group) throws IOException {
        PosixFileAttributes attributes = Files.readAttributes(directory, PosixFileAttributes.class);
        return attributes.permissions().contains(PosixFilePermission.OTHERS_WRITE)
                || (attributes.group().equals(group)
                        && attributes.permissions().contains(PosixFilePermission.GROUP_WRITE));
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Access that
                && permissions.equals(that.permissions)
                && Objects.equals(owner, that.owner)
                && Objects.equals(group, that.group);
    }

    @Override
    public int hashCode() {
        return Objects.hash(permissions, owner, group);
    }

    private void apply(Path path, Set<PosixFilePermission> mode) throws IOException {
        PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        if (group != null && !view.readAttributes().group().equals(group)) {
            try {
                view.setGroup(group);
            } catch (FileSystemException e) {
                // A user need not be in the group of what all may write.
                if (!mode.contains(PosixFilePermission.OTHERS_WRITE)) {
                    throw e;
                }
            }
        }
        view.setPermissions(mode);
    }
}
