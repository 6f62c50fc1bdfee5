package dev.slipring.client.internal.os;

import dev.slipring.memory.internal.FixedBuffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * A file's mapping, which all its users in this class loader share, and which ends when the last one closes it.
 * Thread-safe.
 *
 * <p>An access after that would crash the JVM, so whoever touches the memory must have done one of three things:
 *
 * <ul>
 *   <li>{@linkplain #open opened} or {@linkplain #retain retained} the mapping, and not closed it yet;
 *   <li>{@linkplain #pin pinned} it, for the length of a call;
 *   <li>let it {@linkplain #escape escape}, when nobody can tell the end of its use. It then lasts for as long as its
 *       buffer is reachable; see {@link EscapedMappings}.
 * </ul>
 */
public final class Mapping implements AutoCloseable {
    private static final int MAPPED = 0;
    private static final int ESCAPED = 1;
    private static final int UNMAPPED = 2;

    /** Pins are counted on several cache lines, so that threads seldom share one. */
    private static final int STRIPES = 8;

    private static final int STRIPE_INTS = 16;

    /** Its monitor also guards {@link #users}, {@link #ended} and {@link EscapedMappings}. */
    private static final Map<Object, Mapping> BY_FILE = new HashMap<>();

    private static final Map<Long, Mapping> BY_ADDRESS = new ConcurrentHashMap<>();

    /** Stands for all memory that only the collector frees. */
    private static final Mapping COLLECTED = new Mapping("", ByteBuffer.allocate(0), new UnsafeBuffer(), ESCAPED);

    private final Object key;
    private final ByteBuffer bytes;
    private final UnsafeBuffer buffer;
    private final AtomicInteger state;
    private final AtomicIntegerArray pins = new AtomicIntegerArray(STRIPES * STRIPE_INTS);
    private volatile boolean closed;
    private int users;
    private boolean ended;

    private Mapping(Object key, ByteBuffer bytes, UnsafeBuffer buffer, int state) {
        this.key = key;
        this.bytes = bytes;
        this.buffer = buffer;
        this.state = new AtomicInteger(state);
    }

    /** Maps the start of a file, which must be that long. Each call needs one {@link #close()}. */
    public static Mapping open(Path path, boolean writable, int length) throws IOException {
        while (true) {
            FileIdentity identity = FileIdentity.of(path);
            try (FileChannel channel = writable
                    ? FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)
                    : FileChannel.open(path, StandardOpenOption.READ)) {
                if (channel.size() < length) {
                    throw new IOException(path + " has " + channel.size() + " bytes and should have " + length);
                }
                if (identity.equals(FileIdentity.of(path))) {
                    return open(identity, channel, writable, length);
                }
            }
        }
    }

    /** As {@link #open(Path, boolean, int)}, for a channel that is known to be that file's. */
    public static Mapping open(FileIdentity identity, FileChannel channel, boolean writable, int length)
            throws IOException {
        Object key = List.of(identity, writable, length);
        synchronized (BY_FILE) {
            Mapping mapping = BY_FILE.get(key);
            if (mapping == null) {
                ByteBuffer escaped = EscapedMappings.take(key);
                ByteBuffer bytes = escaped != null
                        ? escaped
                        : channel.map(
                                writable ? FileChannel.MapMode.READ_WRITE : FileChannel.MapMode.READ_ONLY, 0, length);
                mapping = new Mapping(key, bytes, new FixedBuffer(bytes), escaped != null ? ESCAPED : MAPPED);
                BY_ADDRESS.put(mapping.buffer.addressOffset(), mapping);
                BY_FILE.put(key, mapping);
            }
            mapping.users++;
            return mapping;
        }
    }

    /** Returns the mapping whose {@link #buffer()} this is, while it is open. For any other buffer, pins never fail. */
    public static Mapping of(DirectBuffer buffer) {
        Mapping mapping = buffer instanceof FixedBuffer ? BY_ADDRESS.get(buffer.addressOffset()) : null;
        @SuppressWarnings("ReferenceEquality") // Buffers are equal by their content.
        boolean found = mapping != null && mapping.buffer == buffer;
        return mapping != null && found ? mapping : COLLECTED;
    }

    /** Runs the collector if escaped mappings are waiting for it, and returns whether that may have freed any. */
    public static boolean collectEscaped() {
        synchronized (BY_FILE) {
            return EscapedMappings.collect();
        }
    }

    public UnsafeBuffer buffer() {
        return buffer;
    }

    /** Reads every page. In a memory file system that maps it for writing too. */
    public void load() {
        ((MappedByteBuffer) bytes).load();
    }

    /** Adds a user, on behalf of one that has not closed yet. */
    public void retain() {
        synchronized (BY_FILE) {
            if (closed) {
                throw new IllegalStateException("the mapping is closed");
            }
            users++;
        }
    }

    /** Keeps the memory until this thread calls {@link #unpin()}, or returns false if the last user has closed it. */
    public boolean pin() {
        // [pin] store, full fence, load; pairs with close.
        pins.getAndIncrement(stripe());
        if (closed) {
            unpin();
            return false;
        }
        return true;
    }

    public void unpin() {
        pins.getAndDecrement(stripe());
        if (closed) {
            endUnlessPinned();
        }
    }

    private static int stripe() {
        return ((int) Thread.currentThread().getId() & (STRIPES - 1)) * STRIPE_INTS;
    }

    /** Leaves the unmapping to the collector, or returns false if it is too late. */
    public boolean escape() {
        return state.get() == ESCAPED || state.compareAndExchange(MAPPED, ESCAPED) != UNMAPPED;
    }

    @Override
    public void close() {
        synchronized (BY_FILE) {
            if (--users > 0) {
                return;
            }
            BY_FILE.remove(key);
            // [pin] pairs with pin: either that sees this store, or the scan below sees the pin.
            closed = true;
        }
        endUnlessPinned();
    }

    private void endUnlessPinned() {
        for (int stripe = 0; stripe < STRIPES; stripe++) {
            if (pins.get(stripe * STRIPE_INTS) != 0) {
                return;
            }
        }
        synchronized (BY_FILE) {
            if (ended) {
                return;
            }
            ended = true;
            BY_ADDRESS.remove(buffer.addressOffset());
            if (!state.compareAndSet(MAPPED, UNMAPPED)) {
                EscapedMappings.leave(key, bytes);
                return;
            }
        }
        BufferUtil.free(bytes);
    }
}
