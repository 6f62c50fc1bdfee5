package dev.slipring.cli.command.pipe;

import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.options.TagConverter;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.SubscriptionOptions.Kind;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code tail} that choose its subscription: the kind, the start and the filter. */
final class TailSelection {
    private static final long DEFAULT_BACKLOG = 10;

    enum Resumption {
        OLDEST,
        NEWEST;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    @Option(names = "-n", paramLabel = "N", description = "Start with the last N messages. Default: 10.")
    private @Nullable Long last;

    @Option(names = "--from", paramLabel = "START", description = "Start at earliest, latest or a position.")
    private @Nullable String from;

    @Option(
            names = "--tag",
            paramLabel = "N",
            split = ",",
            converter = TagConverter.class,
            description = "Print only messages with this tag. May be repeated.")
    private int[] tags = {};

    @Option(names = "--lossy", description = "Never hold publishers back: when overrun, skip and say so.")
    private boolean lossy;

    @Option(
            names = "--resume-at",
            paramLabel = "END",
            description = "Where --lossy goes on when overrun: oldest (the default) or newest.")
    private @Nullable Resumption resumeAt;

    @Option(
            names = "--name",
            paramLabel = "NAME",
            description = "Be a durable subscription: go on where NAME stopped. A new name starts at the earliest"
                    + " message, and holds publishers back until it is deleted.")
    private @Nullable String durable;

    @Option(
            names = "--group",
            paramLabel = "NAME",
            description = "Be a worker of the group NAME, in which each message goes to one worker. A new group"
                    + " starts and holds back as a new --name does.")
    private @Nullable String group;

    @Option(
            names = "--snapshot",
            description = "Start with the latest message of each tag. The topic must keep --last-values.")
    private boolean snapshot;

    @Option(
            names = "--conflate",
            description = "As --snapshot, but never hold publishers back: when behind, print only each tag's latest.")
    private boolean conflate;

    Kind kind() {
        if (lossy || conflate) {
            return Kind.LOSSY;
        }
        return durable != null ? Kind.DURABLE : group != null ? Kind.GROUP : Kind.LOSSLESS;
    }

    boolean readsLastValues() {
        return snapshot || conflate;
    }

    boolean isNamed() {
        return durable != null || group != null;
    }

    /** Returns the name of the durable subscription or the group, if any. */
    String name() {
        return durable != null ? durable : Objects.requireNonNullElse(group, "");
    }

    boolean hasStart() {
        return last != null || from != null;
    }

    /** Returns the most messages that can lie between the start and the topic's end at the time of subscribing. */
    long backlog() {
        if (last != null) {
            return last;
        }
        return from != null || isNamed() ? Long.MAX_VALUE : DEFAULT_BACKLOG;
    }

    /** Returns what the options ask for, or throws a usage error. */
    SubscriptionOptions options(CommonOptions common) {
        String conflict = conflict();
        if (conflict != null) {
            throw common.usageError(conflict);
        }
        SubscriptionOptions options = switch (kind()) {
            case LOSSY -> conflate ? SubscriptionOptions.conflating() : SubscriptionOptions.lossy();
            case DURABLE -> SubscriptionOptions.durable(name());
            case GROUP -> SubscriptionOptions.group(name());
            default -> SubscriptionOptions.lossless();
        };
        if (resumeAt == Resumption.NEWEST) {
            options = options.resumeAtNewest();
        }
        if (tags.length > 0) {
            options = options.tags(tags);
        }
        if (readsLastValues()) {
            return options.fromSnapshot();
        }
        if (from != null) {
            return startAt(from, options, common);
        }
        return isNamed() && last == null ? options : options.fromLast(backlog());
    }

    private @Nullable String conflict() {
        if ((lossy && isNamed()) || (durable != null && group != null)) {
            return "--lossy, --name and --group are different kinds of subscription: choose one";
        } else if (readsLastValues() && (lossy || isNamed() || hasStart())) {
            return (conflate ? "--conflate" : "--snapshot")
                    + " has its own start and kind: it cannot go with -n, --from, --lossy, --name or --group";
        } else if (last != null && from != null) {
            return "-n and --from both say where to start: choose one";
        } else if (last != null && last < 0) {
            return "-n cannot be negative";
        } else if (resumeAt != null && !lossy) {
            return "--resume-at needs --lossy: no other subscription is ever overrun";
        } else if (group != null && last != null) {
            return "a --group cannot start with the last -n messages: use --from";
        } else if (group != null && tags.length > 0) {
            return "a --group cannot filter by --tag: it must finish every message";
        }
        return null;
    }

    private static SubscriptionOptions startAt(String start, SubscriptionOptions options, CommonOptions common) {
        try {
            return switch (start.toLowerCase(Locale.ROOT)) {
                case "earliest" -> options.fromEarliest();
                case "latest" -> options.fromLatest();
                default -> options.from(Long.parseLong(start));
            };
        } catch (IllegalArgumentException e) {
            throw common.usageError("--from takes earliest, latest or a position from 0, not '" + start + "'");
        }
    }
}
