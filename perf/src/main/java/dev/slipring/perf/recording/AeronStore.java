package dev.slipring.perf.recording;

import io.aeron.Aeron;
import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.aeron.Subscription;
import io.aeron.archive.Archive;
import io.aeron.archive.ArchiveThreadingMode;
import io.aeron.archive.checksum.Checksums;
import io.aeron.archive.client.AeronArchive;
import io.aeron.archive.status.RecordingPos;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.logbuffer.FragmentHandler;
import java.nio.file.Path;
import org.agrona.CloseHelper;
import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;
import org.agrona.concurrent.status.CountersReader;

/**
 * Aeron Archive, recording and replaying over IPC with terms of 64 MiB. The archive's one thread also runs the driver,
 * so that it and the publisher have a core each.
 */
final class AeronStore implements Store {
    private static final String IPC = "aeron:ipc";
    private static final String CHANNEL = IPC + "?term-length=64m|mtu=8k";
    private static final int RECORDED_STREAM = 1001;
    private static final int REPLAYED_STREAM = 1002;
    private static final long TIMEOUT_NANOS = SlipringStore.PATIENCE.toNanos();

    private final MediaDriver driver;
    private final Archive archive;
    private final AeronArchive client;
    private final ExclusivePublication publication;
    private final CountersReader counters;
    private final int recordedPosition;
    private final Thread thread = new Thread(this::runArchive, "archive");
    private volatile boolean closing;

    /** With {@code safe} it syncs each write, and computes and checks a CRC32C of each message. */
    AeronStore(Path memory, Path directory, boolean safe) {
        String name = memory.toString();
        driver = MediaDriver.launch(new MediaDriver.Context()
                .aeronDirectoryName(name)
                .threadingMode(ThreadingMode.INVOKER)
                .termBufferSparseFile(false)
                .clientLivenessTimeoutNs(TIMEOUT_NANOS)
                .publicationUnblockTimeoutNs(2 * TIMEOUT_NANOS));
        Archive.Context context = new Archive.Context()
                .aeronDirectoryName(name)
                .archiveDir(directory.toFile())
                .threadingMode(ArchiveThreadingMode.INVOKER)
                .mediaDriverAgentInvoker(driver.sharedAgentInvoker())
                .controlChannelEnabled(false)
                .archiveClientContext(new AeronArchive.Context().controlResponseChannel(IPC))
                // Required, and opened only to replicate.
                .replicationChannel("aeron:udp?endpoint=localhost:0");
        if (safe) {
            context.fileSyncLevel(1)
                    .catalogFileSyncLevel(1)
                    .recordChecksum(Checksums.crc32c())
                    .replayChecksum(Checksums.crc32c());
        }
        archive = Archive.launch(context);
        thread.setDaemon(true);
        thread.start();
        client = AeronArchive.connect(new AeronArchive.Context()
                .aeronDirectoryName(name)
                .controlRequestChannel(context.localControlChannel())
                .controlRequestStreamId(context.localControlStreamId())
                .controlResponseChannel(IPC));
        publication = client.addRecordedExclusivePublication(CHANNEL, RECORDED_STREAM);
        counters = client.context().aeron().countersReader();
        int counter;
        long start = System.nanoTime();
        while ((counter = RecordingPos.findCounterIdBySession(counters, publication.sessionId(), client.archiveId()))
                == Aeron.NULL_VALUE) {
            pause(start);
        }
        recordedPosition = counter;
    }

    private void runArchive() {
        IdleStrategy idle = new BackoffIdleStrategy();
        while (!closing) {
            idle.idle(archive.invoker().invoke());
        }
    }

    private static void pause(long since) {
        if (System.nanoTime() - since > TIMEOUT_NANOS) {
            throw new IllegalStateException("Aeron Archive has stopped");
        }
        Thread.yield();
    }

    @Override
    public void record(UnsafeBuffer message, int count) {
        long start = System.nanoTime();
        for (int number = 0; number < count; number++) {
            Tally.number(message, number);
            while (publication.offer(message, 0, message.capacity()) < 0) {
                pause(start);
            }
        }
        while (counters.getCounterValue(recordedPosition) < publication.position()) {
            pause(start);
        }
    }

    /** The time to set a replay up is left out, since it goes into making a log buffer. */
    @Override
    public long replay(Tally tally, int count) {
        FragmentHandler handler = (buffer, offset, length, header) -> tally.accept(buffer, offset, length);
        long recording = RecordingPos.getRecordingId(counters, recordedPosition);
        long start = System.nanoTime();
        try (Subscription subscription = client.replay(recording, 0, publication.position(), IPC, REPLAYED_STREAM)) {
            while (subscription.hasNoImages()) {
                pause(start);
            }
            Image image = subscription.imageAtIndex(0);
            start = System.nanoTime();
            while (tally.count() < count) {
                if (image.poll(handler, 1024) == 0) {
                    pause(start);
                }
            }
            return System.nanoTime() - start;
        }
    }

    @Override
    public void close() {
        client.close();
        closing = true;
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        CloseHelper.closeAll(archive, driver);
    }
}
