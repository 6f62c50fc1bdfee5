package dev.slipring.client.internal.rebuild;

import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.file.TopicFile;
import dev.slipring.client.internal.file.TopicLock;
import dev.slipring.client.internal.inspect.Checker;
import dev.slipring.client.internal.inspect.StatsReader;
import dev.slipring.client.internal.os.Liveness;
import dev.slipring.client.internal.support.CheckReport;
import dev.slipring.client.internal.tables.SharedTopic;
import dev.slipring.client.internal.wake.SocketSignals;
import java.time.Duration;
import java.util.List;
import org.slf4j.LoggerFactory;

/** Opens a topic whatever its format: those who only read get it as it is, and those who write get it upgraded. */
public final class Formats {
    private Formats() {}

    /** Maps a topic in the present format. An upgrade waits no longer than {@code patience} for another process. */
    public static TopicFile openForWriting(TopicDirectory directory, String name, Duration patience) {
        while (true) {
            TopicFile file = TopicFile.open(directory, name, true);
            if (file.header().isCurrent()) {
                return file;
            }
            file.close();
            if (Rebuild.upgrade(directory, name, patience)) {
                LoggerFactory.getLogger(Formats.class).info("upgraded topic '{}' from the format of 0.1.0", name);
            }
        }
    }

    /** Reads a topic's state. It needs only permission to read, and stores nothing. */
    public static TopicStats stats(TopicDirectory directory, String name) {
        try (TopicFile file = TopicFile.open(directory, name, false)) {
            TopicLock lock = file.observeLock();
            Liveness liveness = lock == null ? Liveness.NOBODY_ALIVE : lock;
            try {
                return file.header().isCurrent()
                        ? StatsReader.read(new SharedTopic(file, liveness, SocketSignals.UNATTENDED))
                        : FormatOneStats.read(new FormatOne(name, file.header(), file.buffer()), liveness);
            } finally {
                if (lock != null) {
                    lock.release();
                }
            }
        }
    }

    /**
     * As {@link Checker#check(TopicDirectory, String)}. Damage that prevents an upgrade is a problem like any other.
     */
    public static CheckReport check(TopicDirectory directory, String name) {
        try (TopicFile file = TopicFile.openAsItIs(directory, name, false)) {
            if (!file.header().isCurrent()) {
                Rebuild.upgrade(directory, name, Rebuild.PATIENCE);
            }
        } catch (SlipringException e) {
            if (e.reason() != Reason.DAMAGED) {
                throw e;
            }
            return new CheckReport(List.of(String.valueOf(e.getMessage())), 0, 0, 0);
        }
        return Checker.check(directory, name);
    }
}
