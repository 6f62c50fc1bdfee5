package dev.slipring.broker.internal;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.internal.admin.ProcessLock;
import dev.slipring.client.internal.support.Failures;
import java.io.IOException;
import java.nio.file.Path;

/** The right to be a directory's standalone broker. */
public final class BrokerLock implements AutoCloseable {
    private static final String FILE = ".broker.lock";

    private final Path path;
    private final ProcessLock lock;

    private BrokerLock(Path path, ProcessLock lock) {
        this.path = path;
        this.lock = lock;
    }

    /** Takes the lock of a directory that exists, or fails if another broker has it. */
    static BrokerLock take(Path directory) {
        Path path = directory.resolve(FILE);
        try {
            ProcessLock lock = ProcessLock.tryTake(path);
            if (lock == null) {
                throw new SlipringException(
                        Reason.IN_USE,
                        "another broker is running in " + directory + ". Stop it, or choose another --dir. It is the"
                                + " process that has " + path + " open.");
            }
            return new BrokerLock(path, lock);
        } catch (IOException e) {
            throw Failures.of("become the broker of " + directory, e);
        }
    }

    /** Returns whether a standalone broker has the directory now. */
    public static boolean isHeld(Path directory) throws IOException {
        return ProcessLock.isHeld(directory.resolve(FILE));
    }

    /** Fails if the file is no longer the one that was locked, for then a second broker could start. */
    void checkInPlace() {
        try {
            if (lock.isInPlace()) {
                return;
            }
        } catch (IOException e) {
            throw Failures.of("check " + path, e);
        }
        throw new SlipringException(
                Reason.IO,
                "the broker's lock file " + path + " was deleted or replaced, so this broker stops. Start it again."
                        + " If nobody deleted the file, 'slipring doctor' says whether systemd's RemoveIPC may have.");
    }

    @Override
    public void close() {
        lock.close();
    }
}
