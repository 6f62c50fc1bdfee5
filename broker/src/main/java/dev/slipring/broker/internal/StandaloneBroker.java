package dev.slipring.broker.internal;

import dev.slipring.client.internal.admin.TopicStore;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one broker that supervises a whole directory. For one thread. */
public final class StandaloneBroker implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StandaloneBroker.class);
    private static final long ROUND_MILLIS = 1000;

    private final BrokerLock lock;
    private final Supervisor supervisor;
    private final List<BrokerExtension> extensions;
    private @Nullable MetricsServer metrics;
    private @Nullable Throwable untold;

    private StandaloneBroker(BrokerLock lock, Supervisor supervisor, List<BrokerExtension> extensions) {
        this.lock = lock;
        this.supervisor = supervisor;
        this.extensions = extensions;
    }

    /** Takes the directory, creates the declared topics, makes the first round and starts the extensions. */
    public static StandaloneBroker start(BrokerSettings settings) {
        TopicStore directory = new TopicStore(settings.directory());
        if (settings.cpu() != null) {
            Native.runOnlyOn(settings.cpu());
        }
        directory.prepareDirectory(settings.access());
        DeclaredTopics declared = new DeclaredTopics(directory, settings);
        Supervisor supervisor = new Supervisor(directory, declared, settings);
        StandaloneBroker broker =
                new StandaloneBroker(BrokerLock.take(directory.path()), supervisor, settings.extensions());
        try {
            if (settings.metrics() != null) {
                broker.metrics = MetricsServer.start(settings.metrics(), supervisor, settings.extensions());
                LOG.info("serving metrics at {}", broker.metrics.url());
            }
            declared.create();
            supervisor.round();
            settings.extensions().forEach(BrokerExtension::start);
            LOG.info("ready in {}", directory.path());
            return broker;
        } catch (RuntimeException | Error e) {
            broker.close();
            throw e;
        }
    }

    /** Supervises until the thread is interrupted, or throws why it cannot. */
    public void run() throws InterruptedException {
        while (true) {
            roundAfter(ROUND_MILLIS);
        }
    }

    void roundAfter(long millis) throws InterruptedException {
        try {
            Thread.sleep(millis);
            if (untold != null) {
                LOG.warn("a look at the topics was cut short by {}", untold.toString());
                untold = null;
            }
            round();
        } catch (OutOfMemoryError | InternalError e) {
            // The JVM may raise the second some time after a read from a truncated file, which a later round finds.
            // It is told in that round, since there may be no heap to tell it with now.
            untold = e;
        }
    }

    void round() {
        lock.checkInPlace();
        if (metrics != null) {
            metrics.checkRunning();
        }
        supervisor.round();
        extensions.forEach(BrokerExtension::round);
    }

    /** Gives up the directory. Topics and their clients carry on. */
    @Override
    public void close() {
        try (lock;
                supervisor) {
            if (metrics != null) {
                metrics.close();
            }
            extensions.forEach(BrokerExtension::close);
        }
    }
}
