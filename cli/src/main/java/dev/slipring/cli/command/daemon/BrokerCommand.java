package dev.slipring.cli.command.daemon;

import dev.slipring.bridge.internal.HostAndPort;
import dev.slipring.broker.internal.BrokerSettings;
import dev.slipring.broker.internal.StandaloneBroker;
import dev.slipring.broker.internal.Systemd;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.client.Slipring;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "broker",
        description = {
            "Supervise a directory's topics until stopped.",
            "It creates and records the topics that its file declares, picks up those that others create, cleans up"
                    + " after dead clients and warns of trouble. Messages never pass through it. One runs in a"
                    + " directory."
        },
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring broker",
            "  slipring broker --config topics.yaml --metrics 9464 --mlock",
            "",
            "A topic's keys are the options of 'slipring topic create', and 'record':",
            "  topics:",
            "    ticks:",
            "      cells: 1048576",
            "      record: {to: /var/lib/slipring/ticks, keep-age: 7d}",
            "    frames:",
            "      arena: 256m"
        })
final class BrokerCommand implements Runnable {
    private static final int MAX_PORT = 65_535;

    @Option(names = "--config", paramLabel = "FILE", description = "A YAML file that declares topics.")
    @Nullable
    Path config;

    @Option(
            names = "--metrics",
            paramLabel = "[HOST:]PORT",
            description = "Serve Prometheus metrics at /metrics. Default host: loopback.")
    @Nullable
    String metrics;

    @Option(names = "--mlock", description = "Lock every topic in RAM, so that none is swapped out.")
    boolean lockMemory;

    @Option(names = "--cpu", paramLabel = "N", description = "Run only on this CPU, away from those of the clients.")
    @Nullable
    Integer cpu;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public void run() {
        if (cpu != null && cpu < 0) {
            throw common.usageError("--cpu must be 0 or more, not " + cpu);
        }
        InetSocketAddress address = metrics == null ? null : address(metrics);
        BrokerConfig declared = config == null ? BrokerConfig.NONE : BrokerConfig.read(config);
        if (config != null && declared.topics().isEmpty()) {
            common.console().notice(config + " declares no topics");
        }
        try (Slipring slipring = Slipring.connect(common.directory());
                StandaloneBroker broker = StandaloneBroker.start(new BrokerSettings(
                        common.directory(),
                        declared.access(),
                        declared.topics(),
                        address,
                        lockMemory,
                        cpu,
                        List.of(
                                new BrokerRecorders(slipring, declared.recorders()),
                                new ServiceMetrics(slipring.directory()))))) {
            Systemd.notifyReady(System.getenv("NOTIFY_SOCKET"));
            broker.run();
        } catch (InterruptedException e) {
            LoggerFactory.getLogger(BrokerCommand.class).info("stopped");
        }
    }

    private InetSocketAddress address(String text) {
        HostAndPort parts = HostAndPort.parse(text);
        if (parts == null || parts.port() > MAX_PORT) {
            throw common.usageError("--metrics takes a port up to " + MAX_PORT + ", with or without a host, such as"
                    + " 9464, 0.0.0.0:9464 or [::1]:9464, not '" + text + "'");
        }
        String host = parts.host();
        try {
            return new InetSocketAddress(InetAddress.getByName(host), parts.port());
        } catch (UnknownHostException e) {
            throw new CommandFailure("cannot serve metrics: the host '" + host + "' is not known", e);
        }
    }
}
