package dev.slipring.perf.chaos;

import dev.slipring.client.Slipring;
import dev.slipring.client.TopicStats;
import dev.slipring.client.internal.file.TopicDirectory;
import dev.slipring.client.internal.inspect.Checker;
import dev.slipring.client.internal.support.CheckReport;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * What a run did and found. A fault counts once for each subscription that met it.
 *
 * @param problems what the checker said of the topics at the end
 */
record Outcome(
        int kills,
        int stops,
        long acknowledged,
        long revocations,
        long recoveries,
        long redelivered,
        long recorded,
        long calls,
        long replies,
        long serverDeaths,
        long lost,
        long duplicated,
        long torn,
        long leaked,
        List<String> problems) {

    /** Checks the topics and reads the ledger. No client may be left alive. */
    static Outcome of(Slipring slipring, Ledger ledger, int kills, int stops) {
        long revocations = 0;
        long recoveries = 0;
        long leaked = 0;
        List<String> problems = new ArrayList<>();
        for (String name : slipring.topics()) {
            CheckReport report = Checker.check(new TopicDirectory(slipring.directory()), name);
            report.problems().forEach(problem -> problems.add("topic '" + name + "': " + problem));
            TopicStats stats = slipring.stats(name);
            revocations += stats.revocations();
            recoveries += stats.recoveries();
            leaked += report.leakedSlots()
                    + report.leakedPages()
                    + report.leakedCells()
                    + stats.clients().size();
        }
        return new Outcome(
                kills,
                stops,
                ledger.get(Ledger.Count.ACKNOWLEDGED),
                revocations,
                recoveries,
                ledger.get(Ledger.Count.REDELIVERED),
                ledger.get(Ledger.Count.RECORDED),
                ledger.get(Ledger.Count.CALLS),
                ledger.get(Ledger.Count.REPLIES),
                ledger.get(Ledger.Count.SERVER_DEATHS),
                ledger.get(Ledger.Count.LOST),
                ledger.get(Ledger.Count.DUPLICATED),
                ledger.get(Ledger.Count.TORN),
                leaked,
                problems);
    }

    boolean isClean() {
        return lost + duplicated + torn + leaked == 0 && problems.isEmpty();
    }

    void print(PrintWriter out) {
        out.printf(Locale.ROOT, "%,d kills, %,d stops, %,d messages acknowledged%n", kills, stops, acknowledged);
        out.printf(
                Locale.ROOT,
                "%,d claims revoked, %,d dead clients cleaned up after, %,d jobs delivered again%n",
                revocations,
                recoveries,
                redelivered);
        out.printf(
                Locale.ROOT,
                "%,d messages read back from disk; %,d calls, of which %,d were answered and %,d lost their server%n",
                recorded,
                calls,
                replies,
                serverDeaths);
        problems.forEach(out::println);
        out.printf(Locale.ROOT, "%,d lost, %,d duplicated, %,d torn, %,d leaked%n", lost, duplicated, torn, leaked);
    }
}
