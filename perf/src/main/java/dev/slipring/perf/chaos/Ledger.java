package dev.slipring.perf.chaos;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.locks.LockSupport;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * The run's books, in a sparse mapped file of their own. Each entry is one atomic step, so a kill leaves none half
 * made. Thread-safe.
 */
@SuppressWarnings("EnumOrdinal") // The file lasts for one run of one build.
final class Ledger {
    /** A stream's messages are numbered from 1 to this. */
    static final int MAX_SEQUENCE = Integer.MAX_VALUE - Long.SIZE;

    enum Count {
        LOST,
        DUPLICATED,
        TORN,
        /** Messages whose publish returned. A kill can leave the last entry uncounted. */
        ACKNOWLEDGED,
        /** Jobs that came with a delivery count above 1. */
        REDELIVERED,
        /** Deliveries of jobs whose handler threw on purpose. */
        FAILED,
        /** Messages that were read back from the recordings' files. */
        RECORDED,
        /** Calls that were sent, which numbers them; and those that ended in a reply, or in their server's death. */
        CALLS,
        REPLIES,
        SERVER_DEATHS
    }

    /** What the supervisor asks of the publishers and the cleaner. */
    enum Pace {
        FLOOD,
        /** Leaves the processors to JVMs that are starting. */
        TRICKLE,
        FINISH
    }

    /** The highest number of a stream that has reached some point. */
    enum Mark {
        ATTEMPTED,
        ACKNOWLEDGED,
        READ_DURABLY
    }

    private static final long CALL_RAN = 1;
    private static final long CALL_REFUSED = 2;
    private static final long NAP_NANOS = 5_000_000;
    private static final int NAPS_PER_TRICKLE_STEP = 20;
    private static final int WORD_STRIDE = 128;
    private static final int PACE_OFFSET = 2048;
    private static final int PROGRESS_OFFSET = 4096;
    private static final int MARKS_OFFSET = 8192;
    private static final int JOBS_OFFSET = 16384;
    private static final int JOB_BYTES_PER_STREAM = 1 << 28;

    private final UnsafeBuffer buffer;

    Ledger(Path directory) throws IOException {
        try (FileChannel channel = FileChannel.open(
                directory.resolve("ledger"),
                StandardOpenOption.CREATE,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE)) {
            buffer = new UnsafeBuffer(channel.map(
                    FileChannel.MapMode.READ_WRITE, 0, JOBS_OFFSET + (Role.STREAMS + 1L) * JOB_BYTES_PER_STREAM));
        }
    }

    /** Returns the count as it was before. */
    long add(Count count, long amount) {
        return buffer.getAndAddLong(count.ordinal() * WORD_STRIDE, amount);
    }

    long get(Count count) {
        return buffer.getLongVolatile(count.ordinal() * WORD_STRIDE);
    }

    void set(Pace pace) {
        buffer.putIntRelease(PACE_OFFSET, pace.ordinal());
    }

    boolean is(Pace pace) {
        return buffer.getIntVolatile(PACE_OFFSET) == pace.ordinal();
    }

    /** Pauses between two steps of a trickle, but not for long once that has ended. */
    void keepPace() {
        for (int nap = 0; nap < NAPS_PER_TRICKLE_STEP && is(Pace.TRICKLE); nap++) {
            LockSupport.parkNanos(NAP_NANOS);
        }
    }

    /** Notes that a role has done a step of its work. */
    void advance(Role role) {
        buffer.getAndAddLong(PROGRESS_OFFSET + role.index() * WORD_STRIDE, 1);
    }

    long progress(Role role) {
        return buffer.getLongVolatile(PROGRESS_OFFSET + role.index() * WORD_STRIDE);
    }

    void set(Mark mark, int stream, int sequence) {
        buffer.putIntRelease(offset(mark, stream), sequence);
    }

    int get(Mark mark, int stream) {
        return buffer.getIntVolatile(offset(mark, stream));
    }

    private static int offset(Mark mark, int stream) {
        return MARKS_OFFSET + (mark.ordinal() * Role.STREAMS + stream) * WORD_STRIDE;
    }

    /** Marks a message as done by the group, and returns false if it was so already. */
    boolean finishJob(int stream, int sequence) {
        int offset = jobsOffset(stream) + sequence / Long.SIZE * Long.BYTES;
        long bits;
        do {
            bits = buffer.getLongVolatile(offset);
        } while (!buffer.compareAndSetLong(offset, bits, bits | 1L << sequence));
        return (bits & 1L << sequence) == 0;
    }

    /** Marks a call as run, and returns false if it was so already, or was reported as certain never to run. */
    boolean runCall(int call) {
        return (markCall(call, CALL_RAN) & (CALL_RAN | CALL_REFUSED)) == 0;
    }

    /** Marks a call as certain never to run, and returns false if it has. */
    boolean refuseCall(int call) {
        return (markCall(call, CALL_REFUSED) & CALL_RAN) == 0;
    }

    boolean hasRun(int call) {
        return (markCall(call, 0) & CALL_RAN) != 0;
    }

    boolean wasRefused(int call) {
        return (markCall(call, 0) & CALL_REFUSED) != 0;
    }

    /** Calls have two bits each, after the last stream's jobs. Returns those that were set. */
    private long markCall(int call, long bit) {
        int offset = jobsOffset(Role.STREAMS) + call / (Long.SIZE / 2) * Long.BYTES;
        int shift = 2 * call % Long.SIZE;
        long bits;
        do {
            bits = buffer.getLongVolatile(offset);
        } while (!buffer.compareAndSetLong(offset, bits, bits | bit << shift));
        return bits >>> shift;
    }

    BitSet finishedJobs(int stream) {
        long[] words = new long[get(Mark.ATTEMPTED, stream) / Long.SIZE + 1];
        Arrays.setAll(words, word -> buffer.getLongVolatile(jobsOffset(stream) + word * Long.BYTES));
        return BitSet.valueOf(words);
    }

    private static int jobsOffset(int stream) {
        return JOBS_OFFSET + stream * JOB_BYTES_PER_STREAM;
    }
}
