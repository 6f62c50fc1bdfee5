package dev.slipring.broker.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import net.openhft.posix.PosixAPI;
import net.openhft.posix.PosixRuntimeException;
import org.agrona.UnsafeApi;

/**
 * The system calls that the JDK lacks, through Chronicle Core's POSIX layer. That loads native code, so nothing but
 * {@code --mlock} and {@code --cpu} touches this class.
 */
final class Native {
    private static final File THREADS = new File("/proc/self/task");

    /** Room for as many processors as Linux can be built for. */
    private static final int MASK_BYTES = 1024;

    private static final String NOT_LOADED =
            "the native library could not be loaded. It is unpacked into java.io.tmpdir, which must allow execution";

    private Native() {}

    /** Locks mapped pages in RAM. The exception says why that was refused. */
    static void lock(long address, long bytes) throws IOException {
        PosixAPI posix = posix();
        try {
            if (!posix.mlock(address, bytes)) {
                throw new IOException(NOT_LOADED);
            }
        } catch (PosixRuntimeException e) {
            throw new IOException("the system refused (" + posix.strerror(e.errno()) + ")", e);
        }
    }

    /** Confines all of the process's threads to one processor. Those that start later inherit that. */
    static void runOnlyOn(int cpu) {
        try {
            if (!THREADS.isDirectory()) {
                throw new IOException("that needs Linux. Leave out --cpu");
            }
            String allowed = allowedProcessors();
            if (cpu < 0 || cpu >= MASK_BYTES * Byte.SIZE || !confineThreads(cpu)) {
                throw new IOException("the system refused. This process has the CPUs " + allowed + ": choose one");
            }
            // Where the library is missing, Chronicle's calls do nothing and report success.
            if (!allowedProcessors().equals(Integer.toString(cpu))) {
                throw new IOException(NOT_LOADED);
            }
        } catch (IOException e) {
            throw new SlipringException(Reason.IO, "cannot run on CPU " + cpu + ": " + e.getMessage() + ".", e);
        }
    }

    private static boolean confineThreads(int cpu) throws IOException {
        PosixAPI posix = posix();
        long mask = UnsafeApi.allocateMemory(MASK_BYTES);
        try {
            UnsafeApi.setMemory(mask, MASK_BYTES, (byte) 0);
            UnsafeApi.putByte(mask + cpu / Byte.SIZE, (byte) (1 << (cpu % Byte.SIZE)));
            // A thread not yet confined may start another, so this goes on until it finds no new one.
            Set<String> confined = new HashSet<>();
            for (int before = -1; before < confined.size(); ) {
                before = confined.size();
                for (String thread : Objects.requireNonNull(THREADS.list())) {
                    if (confined.add(thread) && !confine(posix, thread, mask)) {
                        return false;
                    }
                }
            }
            return true;
        } finally {
            UnsafeApi.freeMemory(mask);
        }
    }

    private static boolean confine(PosixAPI posix, String thread, long mask) {
        try {
            posix.sched_setaffinity(Integer.parseInt(thread), MASK_BYTES, mask);
            return true;
        } catch (IllegalArgumentException e) {
            boolean ended = !new File(THREADS, thread).exists();
            return ended;
        }
    }

    private static String allowedProcessors() throws IOException {
        for (String line : Files.readAllLines(Path.of("/proc/self/status"), StandardCharsets.ISO_8859_1)) {
            if (line.startsWith("Cpus_allowed_list:")) {
                return line.substring(line.indexOf(':') + 1).strip();
            }
        }
        throw new IOException("the kernel does not say which CPUs this process has");
    }

    private static PosixAPI posix() throws IOException {
        // Otherwise the library calls sun.misc.Unsafe, about which JDK 24 and later print a warning.
        System.setProperty("jffi.unsafe.disabled", "true");
        try {
            return PosixAPI.posix();
        } catch (LinkageError e) {
            throw new IOException(NOT_LOADED, e);
        }
    }
}
