package dev.slipring.cli.command.daemon;

import dev.slipring.bridge.internal.Address;
import dev.slipring.bridge.internal.Bridge;
import dev.slipring.bridge.internal.BridgeException;
import dev.slipring.bridge.internal.Destination;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.NamedTopic;
import dev.slipring.cli.options.SizeConverter;
import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "bridge",
        description = {"Carry a topic to another host.", "The link is neither encrypted nor authenticated."},
        subcommands = {BridgeCommand.Send.class, BridgeCommand.Receive.class},
        footerHeading = "%nExamples:%n",
        footer = {
            "  slipring bridge receive ticks --listen 10.0.0.2:7400",
            "  slipring bridge send ticks --to 10.0.0.2:7400"
        })
final class BridgeCommand {
    @Mixin
    CommonOptions common = new CommonOptions();

    /** What the two ends have in common. Each runs until it is stopped, which is no failure. */
    abstract static class End implements Runnable {
        @Parameters(paramLabel = "TOPIC", description = "The topic's name. A missing topic is created.")
        String topicName = "";

        @Option(
                names = "--aeron-dir",
                paramLabel = "DIR",
                order = 10,
                description = "Use the Aeron media driver that is running in DIR. Default: an embedded one.")
        @Nullable
        Path aeronDirectory;

        @Mixin
        NamedTopic named = new NamedTopic();

        @Mixin
        CommonOptions common = new CommonOptions();

        /** Checks the options before anything is created, and returns what runs this end. */
        abstract Consumer<Bridge> prepare();

        @Override
        public final void run() {
            try (Slipring slipring = Slipring.connect(common.directory())) {
                Consumer<Bridge> end = prepare();
                Topic topic = named.attach(common, slipring, topicName);
                end.accept(new Bridge(topic, slipring.directory(), aeronDirectory, common.console()::notice));
            } catch (BridgeException e) {
                throw new CommandFailure(String.valueOf(e.getMessage()), e);
            }
        }
    }

    @Command(
            name = "send",
            description = {
                "Send a topic to receivers on other hosts, from the earliest message kept.",
                "Each receiver has a durable subscription, which moves when that receiver has published. So one that"
                        + " is slow or gone holds publishers back, until 'slipring subscription delete' removes it."
            },
            sortOptions = false,
            footerHeading = "%nExamples:%n",
            footer = {
                "  slipring bridge send ticks --to 10.0.0.2:7400",
                "  slipring bridge send ticks --to london:7400 --to tokyo:7400 --lossy",
                "  slipring bridge send orders --to 10.0.0.2:7410 --name standby"
            })
    static final class Send extends End {
        @Option(
                names = "--to",
                paramLabel = "HOST:PORT",
                required = true,
                order = 1,
                description = "Where a receiver listens. Repeat it for several.")
        List<String> receivers = new ArrayList<>();

        @Option(
                names = "--name",
                paramLabel = "NAME",
                order = 2,
                description = "The durable subscription's name, once for each --to. Default: bridge-HOST-PORT.")
        List<String> names = new ArrayList<>();

        @Option(
                names = "--lossy",
                order = 3,
                description = "Never hold publishers back: skip what is overwritten, and report the gap.")
        boolean lossy;

        @Option(
                names = "--window",
                paramLabel = "SIZE",
                order = 4,
                converter = SizeConverter.class,
                description = "Bytes on their way at once: a power of two from 32k to 1m. A session takes six times"
                        + " that in shared memory at each end. Default: 512k.")
        long window = Destination.DEFAULT_WINDOW;

        @Override
        Consumer<Bridge> prepare() {
            if (lossy && !names.isEmpty()) {
                throw common.usageError("--lossy and --name exclude each other: only a durable sender has a name");
            }
            if (!names.isEmpty() && new HashSet<>(names).size() != receivers.size()) {
                throw common.usageError("give each --to a --name of its own, or none of them");
            }
            List<Destination> destinations = new ArrayList<>();
            Set<InetSocketAddress> seen = new HashSet<>();
            for (int i = 0; i < receivers.size(); i++) {
                Address address = Address.toSendTo(receivers.get(i));
                if (!seen.add(new InetSocketAddress(address.ip(), address.port()))) {
                    throw common.usageError("--to names " + address + " twice");
                }
                if (lossy) {
                    destinations.add(new Destination(address, null));
                } else {
                    destinations.add(
                            names.isEmpty() ? Destination.durable(address) : new Destination(address, names.get(i)));
                }
            }
            destinations.replaceAll(destination -> destination.withWindow(window));
            return bridge -> bridge.send(destinations);
        }
    }

    @Command(
            name = "receive",
            description = {
                "Publish to a topic what senders on other hosts bring.",
                "Whoever can reach the ports can publish: the link is neither encrypted nor authenticated."
            },
            sortOptions = false,
            footerHeading = "%nExamples:%n",
            footer = {
                "  slipring bridge receive ticks --listen 7400",
                "  slipring bridge receive ticks --listen 10.0.0.2:7400 --aeron-dir /dev/shm/aeron"
            })
    static final class Receive extends End {
        @Option(
                names = "--listen",
                paramLabel = "[HOST:]PORT",
                required = true,
                order = 1,
                description = "Listen on this UDP port and the one after it. Default host: loopback.")
        String listen = "";

        @Override
        Consumer<Bridge> prepare() {
            Address address = Address.toListenOn(listen);
            return bridge -> bridge.receive(address);
        }
    }
}
