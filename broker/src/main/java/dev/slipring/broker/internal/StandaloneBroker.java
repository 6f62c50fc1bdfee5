package dev.slipring.broker.internal;

import dev.slipring.broker.internal.BrokerSettings.DeclaredTopic;
import dev.slipring.client.SlipringException;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.TopicStore;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one broker that supervises a whole directory. For one thread. */
public final class StandaloneBroker implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StandaloneBroker.class);
    private static final long ROUND_MILLIS = 1000;

    private final BrokerLock lock;
    private final Supervisor supervisor;
    private @Nullable MetricsServer metrics;

    private StandaloneBroker(BrokerLock lock, Supervisor supervisor) {
        this.lock = lock;
        this.supervisor = supervisor;
    }

    /** Takes the directory, creates the declared topics and makes the first round. */
    public static StandaloneBroker start(BrokerSettings settings) {
        TopicStore directory = new TopicStore(settings.directory());
        if (settings.cpu() != null) {
            Native.runOnlyOn(settings.cpu());
        }
        directory.prepareDirectory(settings.access());
        Supervisor supervisor = new Supervisor(directory, settings.lockMemory());
        StandaloneBroker broker = new StandaloneBroker(BrokerLock.take(directory.path()), supervisor);
        try {
            if (settings.metrics() != null) {
                broker.metrics = MetricsServer.start(settings.metrics(), supervisor);
                LOG.info("serving metrics at {}", broker.metrics.url());
            }
            for (DeclaredTopic topic : settings.topics()) {
                if (directory.create(topic.name(), topic.options(), settings.access())) {
                    LOG.info("{}: created with {}", topic.name(), topic.options());
                } else {
                    compare(directory, topic);
                }
            }
            supervisor.round();
            LOG.info("ready in {}", directory.path());
            return broker;
        } catch (RuntimeException | Error e) {
            broker.close();
            throw e;
        }
    }

    /** A topic that differs may be in use, so it is no reason to leave the others unsupervised. */
    private static void compare(TopicStore directory, DeclaredTopic declared) {
        try {
            TopicOptions actual = directory.stats(declared.name()).options();
            if (!actual.equals(declared.options())) {
                LOG.error(
                        "{}: topic '{}' exists with another geometry, and is left as it is. It has {}. The file asks"
                                + " for {}. Change the file, or delete the topic and start the broker again.",
                        declared.origin(),
                        declared.name(),
                        actual,
                        declared.options());
            }
        } catch (SlipringException e) {
            LOG.error("{}: {}", declared.origin(), e.getMessage());
        }
    }

    /** Supervises until the thread is interrupted. */
    public void run() throws InterruptedException {
        while (true) {
            try {
                Thread.sleep(ROUND_MILLIS);
                round();
            } catch (InternalError e) {
                // The JVM may raise this some time after the read that faulted. A later round finds the topic.
                LOG.warn("a topic was truncated while it was being read: {}", e.getMessage());
            }
        }
    }

    void round() {
        lock.checkInPlace();
        supervisor.round();
    }

    /** Gives up the directory. Topics and their clients carry on. */
    @Override
    public void close() {
        try (lock;
                supervisor) {
            if (metrics != null) {
                metrics.close();
            }
        }
    }
}
