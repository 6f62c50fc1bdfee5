package dev.slipring.service.internal.shared;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.os.Access;
import dev.slipring.client.internal.os.FileIdentity;
import dev.slipring.client.internal.os.Mapping;
import dev.slipring.client.internal.support.Failures;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * One caller's file, mapped by that caller or by a server. {@link CallLayout} draws it. Thread-safe, except that nobody
 * may use it during or after {@link #unmap()}.
 */
public final class CallFile {
    public static final int STATUS_REPLY = 0;
    public static final int STATUS_ERROR = 1;

    /** "SLIPCAL1" */
    private static final long MAGIC = 0x314C414350494C53L;

    private static final int REPLY_LENGTH = 8;
    private static final int REPLY_STATUS = 12;
    private static final int RESERVED = 8;
    private static final int SERVER_SIGNATURE = 16;
    private static final ByteBuffer ZEROS = ByteBuffer.allocateDirect(64 << 10).asReadOnlyBuffer();
    private static final Set<OpenOption> EXISTING =
            Set.of(StandardOpenOption.READ, StandardOpenOption.WRITE, LinkOption.NOFOLLOW_LINKS);

    private static final Set<OpenOption> READABLE = Set.of(StandardOpenOption.READ, LinkOption.NOFOLLOW_LINKS);

    public final CallLayout layout;
    public final UnsafeBuffer buffer;

    private final Path path;
    private final Mapping mapping;

    private interface ChannelAction<T> {
        T run(FileChannel channel) throws IOException;
    }

    private CallFile(Path path, CallLayout layout, FileChannel channel) throws IOException {
        this.path = path;
        this.layout = layout;
        this.mapping = Mapping.open(FileIdentity.of(path), channel, true, layout.fileBytes());
        this.buffer = mapping.buffer();
    }

    /** Makes a caller's file. No server looks for it before that caller's first call, so it needs no draft. */
    public static CallFile create(Path path, CallLayout layout, Access access, long signature) {
        try {
            Files.createFile(path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
            access.applyTo(path);
            CallFile file = withChannel(path, EXISTING, channel -> {
                writeZeros(channel, 0, layout.fixedBytes);
                return new CallFile(path, layout, channel);
            });
            file.buffer.putLong(CallLayout.CLOCK, Clock.ID);
            file.buffer.putLong(CallLayout.SIGNATURE, signature);
            file.buffer.putLongRelease(CallLayout.MAGIC, MAGIC);
            return file;
        } catch (IOException e) {
            throw failure("create " + path, e);
        }
    }

    /** Maps a caller's file for a server. */
    public static CallFile open(Path path, CallLayout layout) throws IOException {
        CallFile file = withChannel(path, EXISTING, channel -> {
            if (channel.size() != layout.fileBytes()) {
                throw new IOException(path + " is not as long as a caller's file");
            }
            return new CallFile(path, layout, channel);
        });
        if (file.buffer.getLongVolatile(CallLayout.MAGIC) != MAGIC) {
            file.unmap();
            throw new IOException(path + " is not a caller's file");
        }
        return file;
    }

    /** Counts the calls in a caller's file, without mapping it. One that has just gone has none. */
    public static int callsInFlight(Path path, CallLayout layout) {
        ByteBuffer words;
        try {
            words = read(path, layout.deadline(0), layout.deadline(layout.slots) - layout.deadline(0));
        } catch (NoSuchFileException e) {
            return 0;
        } catch (IOException e) {
            throw Failures.of("read " + path, e);
        }
        int calls = 0;
        for (int slot = 0; slot < layout.slots; slot++) {
            calls += words.getLong(layout.deadline(slot) - layout.deadline(0)) == 0 ? 0 : 1;
        }
        return calls;
    }

    /** Returns the signature in a caller's file, or 0 if there is none to be had. */
    static long callerSignature(Path path) {
        try {
            return read(path, CallLayout.SIGNATURE, Long.BYTES).getLong(0);
        } catch (IOException e) {
            return 0;
        }
    }

    /** What lies beyond the end of a file that is still being made reads as zeros. */
    private static ByteBuffer read(Path path, int offset, int length) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
        withChannel(path, READABLE, channel -> channel.read(bytes.clear(), offset));
        return bytes;
    }

    /** An interrupt closes the channel and is not meant for us, so the action is run again, and must allow that. */
    private static <T> T withChannel(Path path, Set<OpenOption> options, ChannelAction<T> action) throws IOException {
        boolean interrupted = false;
        try {
            while (true) {
                interrupted |= Thread.interrupted();
                try (FileChannel channel = FileChannel.open(path, options)) {
                    return action.run(channel);
                } catch (ClosedByInterruptException e) {
                    interrupted = true;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private static int writeZeros(FileChannel channel, int from, int to) throws IOException {
        ByteBuffer zeros = ZEROS.duplicate();
        for (int at = from; at < to; ) {
            at += channel.write(zeros.clear().limit(Math.min(zeros.capacity(), to - at)), at);
        }
        return to;
    }

    private static SlipringException failure(String action, IOException e) {
        return Failures.isNoSpace(e)
                ? new SlipringException(
                        Reason.NO_SPACE,
                        "cannot " + action + ": the file system is full. Keep fewer long calls in flight, or give the"
                                + " directory more room.",
                        e)
                : Failures.of(action, e);
    }

    /** Makes room for a long request. Only the caller may, and only while no server has the slot. */
    public void reserveRequest(int slot, int length) {
        reserve(layout.deadline(slot) + RESERVED, layout.requestArea(slot), length);
    }

    /** Makes room for a long reply. Only the server that is running the slot's call may. */
    public void reserveReply(int slot, int length) {
        reserve(layout.take(slot) + RESERVED, layout.replyArea(slot), length);
    }

    /** Writes an area's pages before their first use, so that a full file system is an error and not a SIGBUS. */
    private void reserve(int word, int area, int length) {
        int reserved = Math.max(0, buffer.getInt(word));
        if (length <= reserved) {
            return;
        }
        int needed = CallLayout.toPages(length);
        int ample = Math.min(layout.areaBytes, Math.max(needed, CallLayout.toPages(reserved + reserved / 2)));
        boolean roomy = hasRoom(ample - reserved);
        int wanted = roomy ? ample : needed;
        try {
            // A write that fails keeps what it has taken, which would leave the other callers nothing.
            if (!roomy && !hasRoom(needed - reserved)) {
                throw new IOException(Failures.NO_SPACE);
            }
            withChannel(path, EXISTING, channel -> writeZeros(channel, area + reserved, area + wanted));
        } catch (NoSuchFileException e) {
            throw new SlipringException(
                    Reason.TOPIC_GONE, "the caller has gone, or its file " + path + " was deleted", e);
        } catch (IOException e) {
            throw failure("make room for " + length + " bytes in " + path, e);
        }
        buffer.putInt(word, wanted);
    }

    /** A file system that reports no size may have any amount. */
    private boolean hasRoom(int bytes) {
        File file = path.toFile();
        return file.getUsableSpace() >= bytes || file.getTotalSpace() == 0;
    }

    /** Returns whether the caller's deadlines can be compared with this process's clock. */
    public boolean sharesClock() {
        return buffer.getLong(CallLayout.CLOCK) == Clock.ID;
    }

    /** Shows a call as in flight. Publishing its envelope releases this store. */
    public void setDeadline(int slot, long deadlineNanos) {
        buffer.putLong(layout.deadline(slot), deadlineNanos | 1);
    }

    public void clearDeadline(int slot) {
        buffer.putLong(layout.deadline(slot), 0);
    }

    public long deadline(int slot) {
        return buffer.getLongVolatile(layout.deadline(slot));
    }

    public long take(int slot) {
        return buffer.getLongVolatile(layout.take(slot));
    }

    public boolean casTake(int slot, long expected, long word) {
        return buffer.compareAndSetLong(layout.take(slot), expected, word);
    }

    /** Names the process of the server that has just taken the slot's call. */
    public void sign(int slot, long signature) {
        buffer.putLongRelease(layout.take(slot) + SERVER_SIGNATURE, signature);
    }

    public long serverSignature(int slot) {
        return buffer.getLongVolatile(layout.take(slot) + SERVER_SIGNATURE);
    }

    /** Erases the signatures of a server that is leaving, though its process goes on. */
    public void unsign(long signature) {
        for (int slot = 0; slot < layout.slots; slot++) {
            if (serverSignature(slot) == signature) {
                buffer.compareAndSetLong(layout.take(slot) + SERVER_SIGNATURE, signature, 0);
            }
        }
    }

    /** Hands a reply, whose bytes are in place, to the caller. The server must not touch the slot afterwards. */
    public void commitReply(int slot, long sequence, int status, int length) {
        int reply = layout.reply(slot);
        buffer.putLong(reply + REPLY_LENGTH, (long) status << Integer.SIZE | length);
        // [reply] releases the bytes; pairs with hasReply. [sleep] store, full fence, load; pairs with announceSleep.
        buffer.putLongVolatile(reply, sequence);
    }

    public boolean hasReply(int slot, long sequence) {
        // [reply] acquires the bytes.
        return buffer.getLongVolatile(layout.reply(slot)) == sequence;
    }

    public int replyLength(int slot) {
        return buffer.getInt(layout.reply(slot) + REPLY_LENGTH);
    }

    public int replyStatus(int slot) {
        return buffer.getInt(layout.reply(slot) + REPLY_STATUS);
    }

    /** Asks to be woken. The caller then looks for replies once more. {@code ticket} is not 0, and new each time. */
    public void announceSleep(long ticket) {
        // [sleep] store, full fence, load. Either the server sees this, or our next look sees its reply.
        buffer.putLongVolatile(CallLayout.SLEEP, ticket);
    }

    /** Returns the ticket of a caller that is asleep, or 0. */
    public long sleepTicket() {
        return buffer.getLongVolatile(CallLayout.SLEEP);
    }

    public void endSleep(long ticket) {
        buffer.compareAndSetLong(CallLayout.SLEEP, ticket, 0);
    }

    public void unmap() {
        mapping.close();
    }
}
