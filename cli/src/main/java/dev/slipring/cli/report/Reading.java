package dev.slipring.cli.report;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.Exit;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.TopicStats;
import dev.slipring.service.ServiceStats;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One look at a topic, which needs only permission to read: its state, or else the problem that hides it.
 *
 * @param service the state of the service that the topic carries, if it does
 */
public record Reading(
        String name, @Nullable TopicStats stats, @Nullable ServiceStats service, String problem) {
    private Reading(String name, String problem) {
        this(name, null, null, problem);
    }

    /** Reads the named topics, or all if none is named. One that cannot be read does not hide the others. */
    public static List<Reading> of(Slipring slipring, List<String> names) {
        List<Reading> readings = new ArrayList<>();
        for (String name : names.isEmpty() ? slipring.topics() : names) {
            try {
                TopicStats stats = slipring.stats(name);
                ServiceStats service =
                        ServiceStats.read(slipring.directory(), name).orElse(null);
                readings.add(new Reading(name, stats, service, ""));
            } catch (SlipringException e) {
                boolean deletedMeanwhile = names.isEmpty() && e.reason() == SlipringException.Reason.NOT_FOUND;
                if (!deletedMeanwhile) {
                    readings.add(new Reading(name, String.valueOf(e.getMessage())));
                }
            } catch (InternalError e) {
                // How the JVM reports a read from a mapping beyond the end of its file.
                readings.add(new Reading(name, "topic '" + name + "' was truncated while it was being read"));
            }
        }
        return readings;
    }

    /** Reads as {@link #of} does, in the directory of a command, and says so if there is no topic. */
    public static List<Reading> of(CommonOptions common, @Nullable String name) {
        try (Slipring slipring = Slipring.connect(common.directory())) {
            List<Reading> readings = of(slipring, name == null ? List.of() : List.of(name));
            if (readings.isEmpty()) {
                common.console().notice("there are no topics in " + slipring.directory());
            }
            return readings;
        }
    }

    /** Returns the states of the topics that could be read. */
    public static List<TopicStats> states(List<Reading> readings) {
        List<TopicStats> states = new ArrayList<>();
        for (Reading reading : readings) {
            if (reading.stats != null) {
                states.add(reading.stats);
            }
        }
        return states;
    }

    /** Tells the user of each topic that could not be read, and returns the exit code. */
    public static int reportProblems(List<Reading> readings, Console console) {
        int code = Exit.DONE;
        for (Reading reading : readings) {
            if (reading.stats == null) {
                console.notice(reading.problem);
                code = Exit.FAILED;
            }
        }
        return code;
    }
}
