package dev.slipring.client.internal.os;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** What a directory's file system has room for, and why it refuses what it does. */
public final class FileSystemLimits {
    /** The free space of a file system that reports no size, as ramfs and a tmpfs with {@code size=0} do. */
    public static final long UNKNOWN = Long.MAX_VALUE;

    private static final int STICKY = 01000;
    private static final String USE_TMPFS = " Choose a --dir on tmpfs, as in /dev/shm.";

    private FileSystemLimits() {}

    /** Returns the bytes that this user may still fill, or {@link #UNKNOWN}. */
    public static long freeBytes(Path directory) {
        File file = directory.toFile();
        return file.getTotalSpace() == 0 ? UNKNOWN : file.getUsableSpace();
    }

    /** Returns whether only a file's owner may delete it from a directory, as in {@code /tmp}. */
    public static boolean isSticky(Path directory) {
        try {
            return ((Integer) Files.getAttribute(directory, "unix:mode") & STICKY) != 0;
        } catch (IOException e) {
            return false;
        }
    }

    /** Returns why no topic can work in a directory, with the way out, or null if nothing is known to prevent it. */
    public static @Nullable String whyUnfit(Path directory) {
        try {
            FileStore store = Files.getFileStore(directory);
            return switch (store.type()) {
                case "hugetlbfs" ->
                    directory
                            + " is on hugetlbfs, whose files can be mapped but not written. For huge pages, use a"
                            + " tmpfs mounted with huge=always.";
                case "vfat", "msdos", "exfat" ->
                    directory + " is on " + store.type() + ", which has no hard links or permissions." + USE_TMPFS;
                case "proc", "sysfs", "devpts", "mqueue", "cgroup", "cgroup2" ->
                    directory + " is on " + store.type() + ", which holds no ordinary files." + USE_TMPFS;
                default ->
                    store.isReadOnly()
                            ? directory + " is on a file system that is mounted read-only. Mount it read-write, or"
                                    + " choose another --dir."
                            : null;
            };
        } catch (IOException e) {
            return null;
        }
    }

    /** Returns the cause of a failure to make or map a file, with the way out, or null if its message says it all. */
    public static @Nullable String explain(Path directory, IOException failure) {
        String unfit = whyUnfit(directory);
        String message = String.valueOf(failure.getMessage());
        if (unfit != null) {
            return unfit;
        } else if (message.contains("File too large")) {
            return "the file would be larger than this process may write. Raise the limit (ulimit -f, LimitFSIZE=).";
        } else if (message.contains("No locks available")) {
            return "the file system of " + directory + " has no POSIX locks." + USE_TMPFS;
        } else if (message.contains("No such device")) {
            return "the file system of " + directory + " cannot map files." + USE_TMPFS;
        } else if (message.contains("Map failed")) {
            return "this process may map no more. Close topics, or raise ulimit -v or vm.max_map_count.";
        } else if (message.contains("Too many open files")) {
            return "this process has no file descriptor left. Raise the limit (ulimit -n, LimitNOFILE=).";
        }
        return null;
    }
}
