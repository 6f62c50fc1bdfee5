package dev.slipring.perf.soak;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** What must not pile up in this JVM, or in its directory of topics. It is read from Linux's {@code /proc}. */
enum Count {
    MAPPINGS(false, 0),
    MAPPED_KIB(false, 0),
    DESCRIPTORS(false, 0),
    THREADS(false, 0),
    FILES(false, 0),
    CLASS_LOADERS(true, 0),
    DIRECT_KIB(true, 64),
    HEAP_KIB(true, 2048);

    /** Whether only the collector can bring it down. The others are counted before it is asked. */
    final boolean collected;

    /** How far it may rise without a leak, as caches fill. */
    final long slack;

    Count(boolean collected, long slack) {
        this.collected = collected;
        this.slack = slack;
    }

    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ').replace("kib", "KiB");
    }

    long read(Path directory, Redeployments redeployments) {
        return switch (this) {
            case MAPPINGS -> mappings(directory).size();
            case MAPPED_KIB ->
                mappings(directory).stream().mapToLong(Count::lengthOf).sum() >> 10;
            case DESCRIPTORS -> descriptors();
            case THREADS -> ManagementFactory.getThreadMXBean().getThreadCount();
            case FILES -> entries(directory);
            case CLASS_LOADERS -> redeployments.loadersLeft();
            case DIRECT_KIB -> directBytes() >> 10;
            case HEAP_KIB ->
                ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 10;
        };
    }

    static boolean canBeRead() {
        return Files.isReadable(Path.of("/proc/self/maps"));
    }

    /** Returns this process's mappings of files in a directory, deleted ones too. */
    static List<String> mappings(Path directory) {
        String name = directory.getFileName() + "/";
        try (Stream<String> lines = Files.lines(Path.of("/proc/self/maps"), StandardCharsets.ISO_8859_1)) {
            return lines.filter(line -> line.contains(name)).toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static long descriptors() {
        return entries(Path.of("/proc/self/fd"));
    }

    private static long lengthOf(String mapping) {
        int dash = mapping.indexOf('-');
        return Long.parseUnsignedLong(mapping, dash + 1, mapping.indexOf(' '), 16)
                - Long.parseUnsignedLong(mapping, 0, dash, 16);
    }

    private static long entries(Path directory) {
        try (Stream<Path> files = Files.list(directory)) {
            return files.count();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static long directBytes() {
        return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                .filter(pool -> pool.getName().equals("direct"))
                .mapToLong(BufferPoolMXBean::getMemoryUsed)
                .sum();
    }
}
