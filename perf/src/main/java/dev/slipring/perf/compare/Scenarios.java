package dev.slipring.perf.compare;

import static dev.slipring.perf.compare.Goal.atMost;
import static dev.slipring.perf.compare.Goal.rateAtLeast;
import static dev.slipring.perf.compare.Metric.MEDIAN;
import static dev.slipring.perf.compare.Metric.P99;
import static dev.slipring.perf.compare.Metric.RATE;
import static dev.slipring.perf.compare.node.Role.SINK;
import static dev.slipring.perf.compare.node.Role.SOURCE;

import dev.slipring.client.TopicOptions;
import dev.slipring.perf.compare.Goal.Rule;
import dev.slipring.perf.compare.node.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.agrona.BitUtil;

/** Every scenario, with its contenders and targets. A contender's settings are the best that {@code --try} found. */
final class Scenarios {
    private static final Duration SHORT_SLICE = Duration.ofMillis(20);
    private static final Duration LONG_SLICE = Duration.ofMillis(50);
    private static final List<Role> ONE_WAY = List.of(SOURCE, SINK);

    private static final Contender SHARED = new Contender(
            "slipring-shared",
            "transport=slipring,publisher=shared,send=offer,subscription=lossless,"
                    + "idle-clients=0,step-back=yes,write-back=yes,cell-size=64,cells="
                    + TopicOptions.defaults().cells() + ",arena="
                    + TopicOptions.defaults().arenaBytes());
    private static final Contender EXCLUSIVE =
            SHARED.with("publisher=exclusive").named("slipring-exclusive");
    private static final Contender AERON = new Contender(
            "aeron-concurrent",
            "transport=aeron,publisher=concurrent,send=claim,term=1m,mtu=64k,driver-node=0,driver-nap=0");
    private static final Contender AERON_EXCLUSIVE =
            AERON.with("publisher=exclusive").named("aeron-exclusive");
    private static final Contender AGRONA = new Contender("agrona-ring", "transport=agrona,ring=1m");
    private static final Contender CLASSIC = new Contender("classic-ring", "transport=classic,ring=1m");
    private static final Contender CHRONICLE = new Contender("chronicle-queue", "transport=chronicle");
    private static final Contender SOCKET = new Contender("unix-socket", "transport=socket");
    private static final Contender COPY = new Contender("plain-copy", "transport=copy,ring=1m");
    private static final Contender LINE = new Contender("cache-line", "transport=line,lines=2");

    private static final String BACKOFF = "backoff=60000";

    /** Aeron streams fastest when the receiving thread runs the driver, and so zeroes the terms. */
    private static final String AERON_STREAMING = "term=4m,driver-node=1,";

    private static final int[] AERON_PAUSE_MICROS = {5, 60};
    private static final Pattern SIZED = Pattern.compile("(rtt|stream)-([0-9]{2,4})");

    private Scenarios() {}

    static List<Scenario> all() {
        List<Scenario> all = new ArrayList<>(List.of(roundTrip32()));
        IntStream.of(100, 200, 512, 1024).forEach(size -> all.add(roundTrip(size)));
        all.add(turns());
        IntStream.of(32, 64, 100, 256, 512, 1024).forEach(size -> all.add(stream(size)));
        all.addAll(List.of(
                stream32k(),
                batch(),
                readers(),
                fanIn(),
                fanOut(),
                oneWay("100k", "interval=10000"),
                oneWay("1m", "interval=1000", AGRONA, CLASSIC, CHRONICLE),
                oneWay("5m", "interval=200"),
                oneWay("bursts", "interval=16000,burst=16"),
                scale(),
                allocation(),
                sleepingCpu(),
                wakeUp(),
                DeadPublisher.scenario(),
                DeadReader.subscriber(),
                DeadReader.worker()));
        return all;
    }

    /** Returns the scenario of a name. {@code rtt-N} and {@code stream-N} exist for any size from 24 B to 8 KiB. */
    static Optional<Scenario> named(String name) {
        Optional<Scenario> listed =
                all().stream().filter(one -> one.name().equals(name)).findAny();
        Matcher sized = SIZED.matcher(name);
        int size = sized.matches() ? Integer.parseInt(sized.group(2)) : 0;
        if (listed.isPresent() || size < 24 || size > 8192) {
            return listed;
        }
        return Optional.of(sized.group(1).equals("rtt") ? roundTrip(size) : stream(size));
    }

    private static String sizeName(int size) {
        return size % 1024 == 0 ? size / 1024 + "k" : Integer.toString(size);
    }

    /** Returns the four contenders that the targets are about, and then others. */
    private static List<Contender> field(String slipring, String aeron, Contender... others) {
        List<Contender> field = new ArrayList<>(List.of(
                SHARED.with(slipring), EXCLUSIVE.with(slipring), AERON.with(aeron), AERON_EXCLUSIVE.with(aeron)));
        field.addAll(List.of(others));
        return field;
    }

    private static Race roundTrips(String settings, List<Contender> contenders) {
        return new Race(List.of(Role.PING, Role.PONG), settings, SHORT_SLICE, List.of(MEDIAN, P99), contenders);
    }

    private static Race flood(String settings, List<Contender> contenders) {
        return new Race(ONE_WAY, settings, SHORT_SLICE, List.of(RATE), contenders);
    }

    private static Scenario roundTrip32() {
        Contender oneLine = LINE.with("lines=1").named("cache-line-two-way");
        return new Scenario(
                "rtt-32",
                roundTrips("size=32", field("", "", AGRONA, CLASSIC, CHRONICLE, SOCKET, LINE, oneLine)),
                atMost(0.97, MEDIAN, SHARED, AERON),
                atMost(0.97, MEDIAN, EXCLUSIVE, AERON_EXCLUSIVE),
                atMost(0.97, P99, SHARED, AERON),
                atMost(0.97, P99, EXCLUSIVE, AERON_EXCLUSIVE),
                atMost(1.05, MEDIAN, SHARED, LINE),
                atMost(1.05, MEDIAN, EXCLUSIVE, LINE));
    }

    private static Scenario roundTrip(int size) {
        List<Contender> contenders = field("", "");
        List<Goal> goals = new ArrayList<>();
        int cell = BitUtil.findNextPositivePowerOfTwo(size + 16);
        for (int kind = 0; kind < 2; kind++) {
            Contender ours = contenders.get(kind);
            Contender aeron = contenders.get(kind + 2);
            goals.add(atMost(size < 512 ? 1.15 : 0.9, MEDIAN, ours, aeron));
            if (cell > 64 && cell <= 512) {
                Contender wide = ours.with("cell-size=" + cell).named(ours.name() + ", " + cell + " B cells");
                contenders.add(wide);
                goals.add(atMost(1, MEDIAN, wide, aeron));
            }
        }
        return new Scenario("rtt-" + sizeName(size), roundTrips("size=" + size, contenders), goals);
    }

    private static Scenario turns() {
        return new Scenario(
                "rtt-turns", roundTrips("size=32,turns=yes", List.of(SHARED, AERON)), atMost(1, MEDIAN, SHARED, AERON));
    }

    /** Aeron runs with a receiver that spins, as Slipring's does, and with each of two pauses. */
    private static Scenario stream(int size) {
        List<Contender> contenders = field("", AERON_STREAMING);
        List<Goal> goals = new ArrayList<>();
        for (int kind = 0; kind < 2; kind++) {
            Contender ours = contenders.get(kind);
            Contender aeron = contenders.get(kind + 2);
            String pausing = aeron.name() + Goal.PAUSING;
            for (int micros : AERON_PAUSE_MICROS) {
                contenders.add(aeron.with("backoff=" + micros * 1000).named(pausing + " " + micros + " us"));
            }
            goals.add(rateAtLeast(size == 32 && kind == 1 ? 2 : 1.5, ours, aeron));
            goals.add(rateAtLeast(1.2, ours, aeron.named(pausing)));
        }
        if (size == 32 || size == 1024) {
            Stream.of(AGRONA, CLASSIC, CHRONICLE, SOCKET, COPY).forEach(other -> contenders.add(other.with(BACKOFF)));
        }
        return new Scenario("stream-" + sizeName(size), flood("size=" + size, contenders), goals);
    }

    /** The copy has a ring as large as the arena, so that both pass through the same caches. */
    private static Scenario stream32k() {
        Contender copy = COPY.with("ring=" + TopicOptions.defaults().arenaBytes());
        return new Scenario(
                "stream-32k",
                flood("size=32k", field("", "driver-node=1", copy)),
                rateAtLeast(0.95, SHARED, COPY),
                rateAtLeast(0.95, EXCLUSIVE, COPY));
    }

    private static Scenario batch() {
        return new Scenario(
                "batch-32",
                flood("size=32", field("send=batch", AERON_STREAMING)),
                rateAtLeast(2.5, SHARED, AERON),
                rateAtLeast(2.5, EXCLUSIVE, AERON_EXCLUSIVE));
    }

    /** Every message passes the filter, so that both sides carry as many. */
    private static Scenario readers() {
        List<Contender> contenders =
                new ArrayList<>(List.of(AERON.with(AERON_STREAMING), AERON_EXCLUSIVE.with(AERON_STREAMING)));
        List<Goal> goals = new ArrayList<>();
        for (String reader : List.of("durable", "filtered")) {
            for (int kind = 0; kind < 2; kind++) {
                Contender base = kind == 0 ? SHARED : EXCLUSIVE;
                Contender ours = base.with("subscription=" + reader).named(base.name() + " to " + reader);
                contenders.add(ours);
                goals.add(rateAtLeast(1.2, ours, contenders.get(kind)));
            }
        }
        return new Scenario("readers-32", flood("size=32", contenders), goals);
    }

    private static Race fan(Role one, Role four, List<Contender> contenders) {
        return new Race(
                List.of(one, four, four, four, four), "size=32,idle=yield", LONG_SLICE, List.of(RATE), contenders);
    }

    private static Scenario fanIn() {
        return new Scenario(
                "fan-in-4",
                fan(
                        SINK,
                        SOURCE,
                        List.of(
                                SHARED,
                                AERON.with(BACKOFF + ",term=16m"),
                                AGRONA.with(BACKOFF),
                                CLASSIC.with(BACKOFF))),
                rateAtLeast(1.3, SHARED, AERON));
    }

    private static Scenario fanOut() {
        return new Scenario(
                "fan-out-4",
                fan(SOURCE, SINK, field("", "term=16m")),
                rateAtLeast(1.3, SHARED, AERON),
                rateAtLeast(1.3, EXCLUSIVE, AERON_EXCLUSIVE));
    }

    /** Slices are short so that most escape the host's own pauses, which delay everybody's messages. */
    private static Scenario oneWay(String name, String pace, Contender... others) {
        return new Scenario(
                "one-way-" + name,
                new Race(
                        ONE_WAY, "size=32," + pace, Duration.ofMillis(10), List.of(MEDIAN, P99), field("", "", others)),
                atMost(1, MEDIAN, SHARED, AERON),
                atMost(1, MEDIAN, EXCLUSIVE, AERON_EXCLUSIVE));
    }

    /** The classic ring at the same two sizes, and a small pair of topics, tell the cache's share from Slipring's. */
    private static Scenario scale() {
        double tenPercentDearer = 1 / 1.1;
        Contender base = SHARED;
        long cells = base.settings().number("cells");
        Contender large = base.with("cells=" + 16 * cells).named("slipring 16x cells");
        Contender small = base.with("cells=" + cells / 16).named("slipring 1/16 cells");
        Contender crowded = base.with("idle-clients=60").named("slipring 60 idle clients");
        Contender classic = CLASSIC.with(BACKOFF + ",ring=" + 64 * cells);
        Contender largeClassic = classic.with("ring=" + 16 * 64 * cells).named("classic-ring 16x");
        return new Scenario(
                "scale",
                flood("size=32", List.of(base, large, small, crowded, classic, largeClassic)),
                rateAtLeast(tenPercentDearer, large, base),
                rateAtLeast(tenPercentDearer, crowded, base));
    }

    /** Pairs each kind of publisher with a kind of subscription, in a cell and in the arena, and counts both ends. */
    private static Scenario allocation() {
        List<Contender> contenders = new ArrayList<>();
        for (String pair : List.of(
                "shared offer lossless",
                "exclusive offer lossy",
                "shared claim durable",
                "exclusive claim retaining",
                "shared batch half-filtered",
                "shared array group",
                "shared byte-buffer sleeping")) {
            String[] words = pair.split(" ", -1);
            Contender kind = SHARED.with("publisher=" + words[0] + ",send=" + words[1] + ",subscription=" + words[2]
                    + (pair.endsWith("sleeping") ? ",interval=100000" : ""));
            for (int size : new int[] {32, 256}) {
                contenders.add(kind.with("size=" + size)
                        .named("slipring-%s %s to %s, %d B".formatted(words[0], words[1], words[2], size)));
            }
        }
        return new Scenario(
                "allocation",
                new Race(ONE_WAY, "", Duration.ofMillis(10), List.of(Metric.ALLOCATED), contenders),
                contenders.stream()
                        .map(one -> new Goal(Metric.ALLOCATED, one.name(), null, Rule.MEDIAN_AT_MOST, 0))
                        .toList());
    }

    /** One message ends each slice. */
    private static Scenario sleepingCpu() {
        Duration slice = Duration.ofSeconds(2);
        String settings = "size=32,count-cpu=yes,interval=" + slice.toNanos();
        return new Scenario(
                "sleep-cpu",
                new Race(ONE_WAY, settings, slice, List.of(Metric.CPU), List.of(SHARED.with("subscription=sleeping"))),
                new Goal(Metric.CPU, SHARED.name(), null, Rule.MEDIAN_AT_MOST, 0.5));
    }

    private static Scenario wakeUp() {
        String sleeping = "subscription=sleeping";
        List<Contender> contenders = List.of(SHARED.with(sleeping), EXCLUSIVE.with(sleeping), SOCKET.with(sleeping));
        return new Scenario(
                "wake-up",
                new Race(ONE_WAY, "size=32,interval=500000", LONG_SLICE, List.of(MEDIAN, P99), contenders),
                atMost(1.5, MEDIAN, SHARED, SOCKET),
                atMost(1.5, MEDIAN, EXCLUSIVE, SOCKET));
    }
}
