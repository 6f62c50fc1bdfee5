package dev.slipring.broker.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import jnr.constants.platform.Sock;
import jnr.ffi.LastError;
import jnr.ffi.LibraryLoader;
import jnr.ffi.annotations.In;
import jnr.ffi.types.size_t;
import jnr.ffi.types.ssize_t;
import net.openhft.posix.PosixAPI;
import net.openhft.posix.PosixRuntimeException;
import org.agrona.UnsafeApi;

/**
 * The system calls that the JDK lacks, through Chronicle Core's POSIX layer and the JNR beneath it. That loads native
 * code, so nothing but {@code --mlock}, {@code --cpu} and the report to systemd touches this class.
 */
final class Native {
    private static final File THREADS = new File("/proc/self/task");

    /** Room for as many processors as Linux can be built for. */
    private static final int MASK_BYTES = 1024;

    private static final String NOT_LOADED =
            "the native library could not be loaded. It is unpacked into java.io.tmpdir, which must allow execution";

    private static final short AF_UNIX = 1;
    private static final int MAX_SOCKET_PATH = 108;

    /** The JDK's Unix sockets are streams only. This is public for JNR to implement. */
    public interface Sockets {
        int socket(int domain, int type, int protocol);

        @ssize_t
        long sendto(int socket, @In byte[] message, @size_t long length, int flags, @In byte[] to, int toLength);

        int close(int socket);
    }

    static {
        // Otherwise the library calls sun.misc.Unsafe, about which JDK 24 and later print a warning.
        System.setProperty("jffi.unsafe.disabled", "true");
    }

    private Native() {}

    /** Sends a datagram to a Unix socket: a path, or after an {@code @} a name in Linux's abstract namespace. */
    static void sendDatagram(String socket, String text) throws IOException {
        byte[] address = socketAddress(socket);
        byte[] message = text.getBytes(StandardCharsets.UTF_8);
        Sockets sockets;
        try {
            sockets = LibraryLoader.create(Sockets.class).failImmediately().load("c");
        } catch (LinkageError e) {
            throw new IOException(NOT_LOADED, e);
        }
        int descriptor = sockets.socket(AF_UNIX, Sock.SOCK_DGRAM.intValue(), 0);
        boolean sent =
                descriptor >= 0 && sockets.sendto(descriptor, message, message.length, 0, address, address.length) >= 0;
        int errno = LastError.getLastError(jnr.ffi.Runtime.getRuntime(sockets));
        if (descriptor >= 0) {
            sockets.close(descriptor);
        }
        if (!sent) {
            throw new IOException("the system refused (" + posix().strerror(errno) + ")");
        }
    }

    /** Returns Linux's {@code sockaddr_un}, no longer than its name: that is where an abstract name ends. */
    static byte[] socketAddress(String socket) throws IOException {
        byte[] name = socket.replaceFirst("^@", "\0").getBytes(StandardCharsets.UTF_8);
        if (!(socket.startsWith("/") || socket.startsWith("@")) || name.length > MAX_SOCKET_PATH) {
            throw new IOException("that is not the address of a Unix socket");
        }
        return ByteBuffer.allocate(Short.BYTES + name.length)
                .order(ByteOrder.nativeOrder())
                .putShort(AF_UNIX)
                .put(name)
                .array();
    }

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
        try {
            return PosixAPI.posix();
        } catch (LinkageError e) {
            throw new IOException(NOT_LOADED, e);
        }
    }
}
