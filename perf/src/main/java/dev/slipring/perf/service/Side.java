package dev.slipring.perf.service;

import dev.slipring.perf.compare.node.Compilers;
import dev.slipring.perf.compare.node.Parent;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/**
 * A child JVM that calls or answers for one contender, so that the JIT compiles the loops for that one alone. They are
 * the same for all, and each spends its time in a short method that it calls often.
 */
public final class Side {
    private static final long GAP_NANOS = 1_000_000;

    /** Long enough for a server to fall asleep, and short enough for the JIT to see many wake-ups. */
    private static final long WARM_UP_GAP_NANOS = 50_000;

    private static final int CALLS_PER_TEND = 64;

    private final Style style;
    private final End end;
    private final Histogram latencies = new Histogram(60_000_000_000L, 3);
    private int inFlight;

    private Side(Style style, End end) {
        this.style = style;
        this.end = end;
    }

    /** Takes a style, a rival, a directory, whether to make the calls, and a CPU. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Parent parent = new Parent();
        Compilers compilers = new Compilers();
        Style style = Style.valueOf(arguments[0]);
        Style.Rival rival = Style.Rival.valueOf(arguments[1]);
        Path directory = Path.of(arguments[2]);
        boolean calls = Boolean.parseBoolean(arguments[3]);
        End end = rival == Style.Rival.SERVICE
                ? new ServiceEnd(style, directory, calls)
                : new StreamPair(rival, style, directory, calls);
        Side side = new Side(style, end);
        while (true) {
            String[] command = parent.next();
            double nanos = 0;
            switch (command[0]) {
                case "listen" -> end.listen();
                case "connect" -> end.connect();
                case "pin" -> pin(arguments[4]);
                case "begin" -> end.beginSlice();
                case "run" -> nanos = calls ? side.call(Long.parseLong(command[1]), command.length > 2) : side.serve();
                case "end" -> {
                    end.endSlice();
                    compilers.awaitIdle();
                }
                default -> {}
            }
            parent.reply(Double.toString(nanos));
        }
    }

    private static void pin(String cpu) throws IOException, InterruptedException {
        Path thread = Files.readSymbolicLink(Path.of("/proc/thread-self")).getFileName();
        Process taskset = new ProcessBuilder("taskset", "-pc", cpu, String.valueOf(thread))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        if (taskset.waitFor() != 0) {
            throw new IOException("cannot pin a thread to CPU " + cpu + ". Choose others with --cpus.");
        }
    }

    private double serve() throws IOException, InterruptedException {
        boolean more;
        do {
            more = end.answer();
        } while (more);
        return 0;
    }

    /** Returns the median time of a call or, with many in flight, the time between one reply and the next. */
    private double call(long sliceNanos, boolean warmingUp) throws IOException, InterruptedException {
        // The other side may not have been told to begin yet.
        roundTrip(false);
        latencies.reset();
        long gapNanos = style != Style.ASLEEP ? 0 : warmingUp ? WARM_UP_GAP_NANOS : GAP_NANOS;
        long replies = 0;
        long startNanos = System.nanoTime();
        long spentNanos;
        do {
            replies += style.inFlight > 1 ? keepInFlight() : timeCalls(gapNanos);
            end.tend();
            spentNanos = System.nanoTime() - startNanos;
        } while (spentNanos < sliceNanos);
        while (inFlight > 0) {
            inFlight -= end.receive();
        }
        roundTrip(true);
        return style.inFlight > 1
                ? (double) spentNanos / (double) replies
                : (double) latencies.getValueAtPercentile(50);
    }

    private int timeCalls(long gapNanos) throws IOException, InterruptedException {
        for (int call = 0; call < CALLS_PER_TEND; call++) {
            if (gapNanos > 0) {
                LockSupport.parkNanos(gapNanos);
            }
            latencies.recordValue(roundTrip(false));
        }
        return CALLS_PER_TEND;
    }

    private long roundTrip(boolean last) throws IOException, InterruptedException {
        long startNanos = System.nanoTime();
        end.send(last);
        while (end.receive() == 0) {
            Thread.onSpinWait();
        }
        return System.nanoTime() - startNanos;
    }

    private int keepInFlight() throws IOException, InterruptedException {
        int replies = 0;
        while (replies < CALLS_PER_TEND) {
            for (; inFlight < style.inFlight; inFlight++) {
                end.send(false);
            }
            int count = end.receive();
            if (count == 0) {
                Thread.onSpinWait();
            }
            inFlight -= count;
            replies += count;
        }
        return replies;
    }
}
