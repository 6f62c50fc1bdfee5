package dev.slipring.cli.command.topic;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.slipring.broker.Broker;
import dev.slipring.cli.options.CommandFailure;
import dev.slipring.cli.options.CommonOptions;
import dev.slipring.cli.terminal.Console;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SlipringException.Reason;
import dev.slipring.client.SubscriptionOptions.Kind;
import dev.slipring.client.TopicStats;
import dev.slipring.client.TopicStats.Role;
import dev.slipring.client.internal.admin.TopicStore;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "delete",
        description = {
            "Delete a topic, with its messages and subscriptions.",
            "It says what its subscriptions have not read, and on a terminal asks before it discards that."
        },
        footerHeading = "%nExamples:%n",
        footer = {"  slipring topic delete ticks", "  slipring topic delete ticks --force"})
final class DeleteCommand implements Callable<Void> {
    @Parameters(paramLabel = "NAME", description = "The topic.")
    String name = "";

    @Option(
            names = "--force",
            description = "Delete it even if it is damaged or in use, without asking. Its clients then fail.")
    boolean force;

    @Option(
            names = {"-y", "--yes"},
            description = "Discard unread messages without asking.")
    boolean yes;

    @Mixin
    private CommonOptions common = new CommonOptions();

    @Override
    public @Nullable Void call() throws IOException {
        Console console = common.console();
        TopicStats topic = stateIfReadable();
        String unread = topic == null ? "" : unread(topic);
        // One that is in use will be refused, whatever the answer.
        boolean ask = topic != null
                && !unread.isEmpty()
                && !force
                && !yes
                && !isInUse(topic)
                && console.inIsTerminal()
                && console.errIsTerminal();
        if (ask) {
            console.notice("topic '" + name + "' has unread messages:" + unread);
            confirm(console);
        }
        delete();
        if (!ask && !unread.isEmpty()) {
            console.notice("deleted topic '" + name + "', and discarded its unread messages:" + unread);
        }
        return null;
    }

    private @Nullable TopicStats stateIfReadable() {
        try {
            return new TopicStore(common.directory()).stats(name);
        } catch (SlipringException e) {
            // The deletion fails for the same reason and says so, or is forced.
            return null;
        }
    }

    private static boolean isInUse(TopicStats topic) {
        return topic.clients().stream().anyMatch(client -> client.alive() && client.role() != Role.BROKER);
    }

    /** Returns a line for each subscription that is behind. A batch counts as one message. */
    private static String unread(TopicStats topic) {
        StringBuilder lines = new StringBuilder();
        for (TopicStats.Cursor cursor : topic.subscriptions()) {
            boolean named = !cursor.name().isEmpty();
            List<String> counts = new ArrayList<>();
            if (cursor.lag() > 0) {
                counts.add(count(cursor.lag(), "message"));
            }
            if (cursor.leases() > 0) {
                counts.add(count(cursor.leases(), "unfinished job"));
            }
            if (!counts.isEmpty() && (named || cursor.holders().stream().anyMatch(DeleteCommand::isReading))) {
                String reader = named
                        ? (cursor.kind() == Kind.GROUP ? "group '" : "subscription '") + cursor.name() + "'"
                        : "the subscriber in process " + cursor.holders().get(0).pid();
                lines.append("\n  ")
                        .append(String.join(" and ", counts))
                        .append(" of ")
                        .append(reader);
            }
        }
        return lines.toString();
    }

    private static boolean isReading(TopicStats.Client client) {
        return client.alive() && client.role() == Role.SUBSCRIBER;
    }

    private static String count(long count, String noun) {
        return count + " " + noun + (count == 1 ? "" : "s");
    }

    private void confirm(Console console) throws IOException {
        console.err().print("Delete it, and discard them? [y/N] ");
        console.err().flush();
        String answer = new BufferedReader(new InputStreamReader(console.in(), UTF_8)).readLine();
        if (answer == null || !answer.strip().matches("(?i)y|yes")) {
            throw new CommandFailure("topic '" + name + "' was not deleted");
        }
    }

    private void delete() {
        try (Broker broker = Broker.embedded(common.directory())) {
            broker.deleteTopic(name, force);
        } catch (SlipringException e) {
            if (e.reason() == Reason.DAMAGED || e.reason() == Reason.NEWER_FORMAT) {
                throw new CommandFailure(
                        e.getMessage() + "\nIt may be in use. To delete it all the same, add --force.", e);
            }
            throw e;
        }
    }
}
