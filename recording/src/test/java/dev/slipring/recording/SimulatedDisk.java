package dev.slipring.recording;

import dev.slipring.recording.internal.disk.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A disk that knows what a power cut could leave. Changes go to real files, which play the page cache. Beside them it
 * keeps what is synced and what is not; an {@link #image} has all of the first, and any of the rest in any order,
 * sector by sector.
 */
final class SimulatedDisk implements Disk {
    private static final int SECTOR = 512;

    /** Runs before each change, and may throw. */
    Runnable beforeStep = () -> {};

    /** A sync of a file whose name has this, or of the directory if it is "/", does nothing. */
    String ignoredSyncs = "none";

    /** The next sync of a segment fails as on Linux: what it covered stays readable, and is never written. */
    boolean failNextSync;

    private final Map<Path, Inode> names = new HashMap<>();
    private final Map<Path, Inode> syncedNames = new TreeMap<>();
    private final List<Consumer<Map<Path, Inode>>> unsyncedNames = new ArrayList<>();

    private static final class Inode {
        byte[] synced = {};
        final List<UnaryOperator<byte[]>> unsynced = new ArrayList<>();
    }

    /** Takes the files that a directory has as synced. */
    SimulatedDisk(Path directory) throws IOException {
        try (Stream<Path> files = Files.list(directory)) {
            for (Path file : files.toList()) {
                Inode inode = new Inode();
                inode.synced = Files.readAllBytes(file);
                names.put(file, inode);
            }
        }
        syncedNames.putAll(names);
    }

    /** Fills a directory with one of the states that a power cut could leave now. */
    void image(Path target, Random random) throws IOException {
        try (Stream<Path> old = Files.list(Files.createDirectories(target))) {
            for (Path file : old.toList()) {
                Files.delete(file);
            }
        }
        Map<Path, Inode> left = new TreeMap<>(syncedNames);
        survivors(unsyncedNames, random, false).forEach(change -> change.accept(left));
        for (Map.Entry<Path, Inode> file : left.entrySet()) {
            byte[] bytes = file.getValue().synced;
            for (UnaryOperator<byte[]> change : survivors(file.getValue().unsynced, random, true)) {
                bytes = change.apply(bytes);
            }
            Files.write(target.resolve(file.getKey().getFileName()), bytes);
        }
    }

    private static <T> List<T> survivors(List<T> changes, Random random, boolean reorder) {
        double share = new double[] {0, 0.5, 0.9, 1}[random.nextInt(4)];
        List<T> kept = new ArrayList<>(changes);
        kept.removeIf(change -> random.nextDouble() >= share);
        if (reorder) {
            Collections.shuffle(kept, random);
        }
        return kept;
    }

    private void changeNames(Consumer<Map<Path, Inode>> change) {
        change.accept(names);
        unsyncedNames.add(change);
    }

    @Override
    public File create(Path path) throws IOException {
        beforeStep.run();
        Files.deleteIfExists(path);
        Files.createFile(path);
        Inode inode = new Inode();
        changeNames(map -> map.put(path, inode));
        return open(path);
    }

    @Override
    public File open(Path path) throws IOException {
        return new Open(
                path.getFileName().toString(), names.get(path), FileChannel.open(path, StandardOpenOption.WRITE));
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        beforeStep.run();
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
        Inode inode = names.get(from);
        changeNames(map -> {
            map.remove(from);
            map.put(to, inode);
        });
    }

    @Override
    public void delete(Path path) throws IOException {
        beforeStep.run();
        Files.deleteIfExists(path);
        changeNames(map -> map.remove(path));
    }

    @Override
    public void syncDirectory(Path directory) {
        beforeStep.run();
        if (!ignoredSyncs.equals("/")) {
            syncedNames.clear();
            syncedNames.putAll(names);
            unsyncedNames.clear();
        }
    }

    @Override
    public boolean isFull(Path directory, IOException failure) {
        return false;
    }

    private final class Open implements File {
        private final String name;
        private final Inode inode;
        private final FileChannel cache;

        Open(String name, Inode inode, FileChannel cache) {
            this.name = name;
            this.inode = inode;
            this.cache = cache;
        }

        @Override
        public void write(ByteBuffer bytes, long offset) throws IOException {
            for (int at = (int) offset; bytes.hasRemaining(); ) {
                beforeStep.run();
                byte[] part = new byte[Math.min(bytes.remaining(), SECTOR - at % SECTOR)];
                bytes.get(part);
                cache.write(ByteBuffer.wrap(part), at);
                int start = at;
                inode.unsynced.add(old -> {
                    byte[] changed = Arrays.copyOf(old, Math.max(old.length, start + part.length));
                    System.arraycopy(part, 0, changed, start, part.length);
                    return changed;
                });
                at += part.length;
            }
        }

        @Override
        public void truncate(long length) throws IOException {
            beforeStep.run();
            cache.truncate(length);
            inode.unsynced.add(old -> Arrays.copyOf(old, (int) Math.min(old.length, length)));
        }

        @Override
        public void sync() throws IOException {
            beforeStep.run();
            if (failNextSync && name.contains(".segment")) {
                failNextSync = false;
                inode.unsynced.clear();
                throw new IOException("Input/output error");
            }
            if (!name.contains(ignoredSyncs)) {
                inode.unsynced.forEach(change -> inode.synced = change.apply(inode.synced));
                inode.unsynced.clear();
            }
        }

        @Override
        public void close() throws IOException {
            cache.close();
        }
    }
}
