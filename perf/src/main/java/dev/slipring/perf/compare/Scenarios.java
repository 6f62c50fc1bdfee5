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

/** Every scenario, with its contenders and targets. A contender's settings are the best that {@code --try} found. */
final class Scenarios {
    private static final Duration SHORT_SLICE = Duration.ofMillis(20);
    private static final Duration LONG_SLICE = Duration.ofMillis(50);
    private static final List<Role> ONE_WAY = List.of(SOURCE, SINK);

    private static final Contender SHARED = new Contender(
            "slipring-shared",
            "transport=slipring,publisher=shared,send=offer,subscription=lossless,idle-clients=0,cells="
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

    private Scenarios() {}

    static List<Scenario> all() {
        return List.of(
                roundTrip32(),
                roundTrip256(),
                roundTripOfClaim(),
                stream("32", 1.3, BACKOFF, BACKOFF, "ring=1m"),
                batch(),
                stream("1k", 1.5, BACKOFF, "backoff=5000", "ring=1m"),
                stream("32k", 4, BACKOFF, "backoff=0,term=1m", "ring=64m"),
                fanIn(),
                fanOut(),
                loaded(),
                scale(),
                allocation(),
                sleepingCpu(),
                wakeUp(),
                DeadPublisher.scenario(),
                DeadReader.subscriber(),
                DeadReader.worker());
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
                atMost(1, MEDIAN, SHARED, AERON),
                atMost(1, MEDIAN, EXCLUSIVE, AERON_EXCLUSIVE),
                atMost(1.05, MEDIAN, SHARED, LINE),
                atMost(1.05, MEDIAN, EXCLUSIVE, LINE),
                atMost(1, P99, SHARED, AERON),
                atMost(1, P99, EXCLUSIVE, AERON_EXCLUSIVE));
    }

    private static Scenario roundTrip256() {
        return new Scenario(
                "rtt-256",
                roundTrips("size=256", field("", "", AGRONA, CLASSIC, CHRONICLE, SOCKET)),
                atMost(0.9, MEDIAN, SHARED, AERON),
                atMost(0.9, MEDIAN, EXCLUSIVE, AERON_EXCLUSIVE));
    }

    private static Scenario roundTripOfClaim() {
        List<Contender> contenders = new ArrayList<>();
        List<Goal> goals = new ArrayList<>();
        for (Contender publisher : List.of(SHARED, EXCLUSIVE)) {
            Contender large = publisher.with("send=claim,size=1m").named(publisher.name() + " 1 MiB");
            Contender small = publisher.with("send=claim,size=256").named(publisher.name() + " 256 B");
            contenders.addAll(List.of(large, small));
            goals.add(atMost(1.25, MEDIAN, large, small));
        }
        return new Scenario("rtt-claim-1m", roundTrips("touch=first-line", contenders), goals);
    }

    private static Scenario stream(String size, double target, String backoff, String aeron, String ring) {
        List<Contender> contenders = field(
                backoff,
                AERON_STREAMING + aeron,
                AGRONA.with(backoff),
                CLASSIC.with(backoff).with(ring),
                CHRONICLE.with(backoff),
                SOCKET.with(backoff),
                COPY.with(backoff).with(ring));
        return new Scenario(
                "stream-" + size,
                flood("size=" + size, contenders),
                rateAtLeast(target, SHARED, AERON),
                rateAtLeast(target, EXCLUSIVE, AERON_EXCLUSIVE));
    }

    private static Scenario batch() {
        String slipring = BACKOFF + ",send=batch";
        return new Scenario(
                "batch-32",
                flood(
                        "size=32",
                        List.of(
                                SHARED.with(slipring),
                                EXCLUSIVE.with(slipring),
                                AERON_EXCLUSIVE.with(AERON_STREAMING + BACKOFF))),
                rateAtLeast(3, SHARED, AERON_EXCLUSIVE),
                rateAtLeast(3, EXCLUSIVE, AERON_EXCLUSIVE));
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
                                SHARED.with(BACKOFF),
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

    /** Slices are short so that most escape the host's own pauses, which would otherwise be everybody's p99. */
    private static Scenario loaded() {
        List<Contender> contenders = field("", "", AGRONA, CLASSIC, CHRONICLE);
        return new Scenario(
                "loaded-p99",
                new Race(ONE_WAY, "size=32,interval=1000", Duration.ofMillis(4), List.of(MEDIAN, P99), contenders),
                atMost(1, P99, SHARED, AERON),
                atMost(1, P99, EXCLUSIVE, AERON_EXCLUSIVE));
    }

    /** The classic ring at the same two sizes, and a small pair of topics, tell the cache's share from Slipring's. */
    private static Scenario scale() {
        double tenPercentDearer = 1 / 1.1;
        Contender base = SHARED.with(BACKOFF);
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
                "shared batch filtered",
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
