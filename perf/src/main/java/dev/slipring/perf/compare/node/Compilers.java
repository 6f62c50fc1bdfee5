package dev.slipring.perf.compare.node;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** This JVM's JIT threads. With both cores spinning they starve, and would still be at work in later slices. */
public final class Compilers {
    private static final int MAX_WAIT_MILLIS = 1000;

    private final List<Path> statFiles = new ArrayList<>();

    /** Needs {@code -XX:-UseDynamicNumberOfCompilerThreads}, so that the threads stay the same. */
    public Compilers() throws IOException {
        try (DirectoryStream<Path> threads = Files.newDirectoryStream(Path.of("/proc/self/task"))) {
            for (Path thread : threads) {
                if (Files.readString(thread.resolve("comm")).contains("Compiler")) {
                    statFiles.add(thread.resolve("stat"));
                }
            }
        }
    }

    /** Lets them finish what they have begun, and returns how many milliseconds they have worked in all. */
    public long awaitIdle() throws IOException, InterruptedException {
        for (int millis = 0; millis < MAX_WAIT_MILLIS && anyRunnable(); millis++) {
            Thread.sleep(1);
        }
        return ManagementFactory.getCompilationMXBean().getTotalCompilationTime();
    }

    private boolean anyRunnable() throws IOException {
        for (Path file : statFiles) {
            if (Files.readString(file).contains(") R ")) {
                return true;
            }
        }
        return false;
    }
}
