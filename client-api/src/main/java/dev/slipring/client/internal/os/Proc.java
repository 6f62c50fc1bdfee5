package dev.slipring.client.internal.os;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/** What Linux's {@code /proc} tells of processes and their locks. Where there is none, nothing is ever confirmed. */
public final class Proc {
    static final int NO_DESCRIPTOR = -1;

    /** No process id has more bits on Linux. */
    private static final int PID_BITS = 22;

    private static final long PID_MASK = (1L << PID_BITS) - 1;
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    /** Where the start time is in {@code /proc/PID/stat}, counting from the state, which follows the name. */
    private static final int START_TIME_FIELD = 19;

    private static final long SELF = describe("self");

    private Proc() {}

    /** Returns a word that names this process by its id and start time, mixed with a salt. It is never 0. */
    public static long signature(long salt) {
        return sign(SELF, salt);
    }

    private static long sign(long process, long salt) {
        long hash = ((process >>> PID_BITS) * GOLDEN_RATIO + salt) * GOLDEN_RATIO;
        return (hash & ~PID_MASK) | Long.MIN_VALUE | (process & PID_MASK);
    }

    /**
     * Returns whether a signature is that of another process, which is running and has a file of this name open. False
     * proves nothing: the process may be in another PID namespace.
     */
    public static boolean isOtherUser(long signature, long salt, String fileName) {
        return signature != signature(salt) && isUser(signature, salt, fileName);
    }

    /** As {@link #isOtherUser}, but it may be this process. */
    public static boolean isUser(long signature, long salt, String fileName) {
        long pid = signature & PID_MASK;
        long process = pid == 0 ? 0 : describe(Long.toString(pid));
        return process != 0 && sign(process, salt) == signature && hasOpen(pid, fileName);
    }

    /** Returns a process's start time above its id, or 0 if it is not running. */
    private static long describe(String process) {
        String stat = read("/proc/" + process + "/stat");
        if (stat == null) {
            return 0;
        }
        try {
            String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
            boolean ended = fields[0].equals("Z") || fields[0].equals("X");
            long pid = Long.parseLong(stat.substring(0, stat.indexOf(' ')));
            return ended ? 0 : Long.parseLong(fields[START_TIME_FIELD]) << PID_BITS | (pid & PID_MASK);
        } catch (IndexOutOfBoundsException | NumberFormatException e) {
            return 0;
        }
    }

    /** Returns whether a process has a file of this name open, or is running and will not say. */
    public static boolean hasOpen(long pid, String fileName) {
        try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(Path.of("/proc", Long.toString(pid), "fd"))) {
            for (Path descriptor : descriptors) {
                if (target(descriptor).contains(fileName)) {
                    return true;
                }
            }
            return false;
        } catch (AccessDeniedException e) {
            // Another user's. That it is running must do.
            return true;
        } catch (IOException | DirectoryIteratorException e) {
            return false;
        }
    }

    private static String target(Path descriptor) throws IOException {
        try {
            return Files.readSymbolicLink(descriptor).toString();
        } catch (NoSuchFileException e) {
            return "";
        }
    }

    /** Returns the number of a channel's descriptor, for which the JDK has no method, or {@link #NO_DESCRIPTOR}. */
    static int descriptorOf(FileChannel channel) {
        try {
            Object descriptor = UnsafeApi.getReference(
                    channel, UnsafeApi.objectFieldOffset(channel.getClass().getDeclaredField("fd")));
            return descriptor instanceof FileDescriptor
                    ? UnsafeApi.getInt(
                            descriptor, UnsafeApi.objectFieldOffset(FileDescriptor.class.getDeclaredField("fd")))
                    : NO_DESCRIPTOR;
        } catch (NoSuchFieldException e) {
            return NO_DESCRIPTOR;
        }
    }

    /** Returns whether the kernel lists a lock on one byte for a descriptor of ours, or null if it cannot be asked. */
    static @Nullable Boolean listsLock(int descriptor, long position) {
        String info = descriptor == NO_DESCRIPTOR ? null : read("/proc/self/fdinfo/" + descriptor);
        return info == null ? null : info.contains(Long.toString(position));
    }

    /** Reads through a stream, which an interrupt does not close. */
    static @Nullable String read(String path) {
        try (InputStream in = new FileInputStream(path)) {
            StringBuilder text = new StringBuilder();
            byte[] chunk = new byte[512];
            for (int count = in.read(chunk); count > 0; count = in.read(chunk)) {
                text.append(new String(chunk, 0, count, StandardCharsets.ISO_8859_1));
            }
            return text.toString();
        } catch (IOException e) {
            return null;
        }
    }
}
