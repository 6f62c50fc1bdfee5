package dev.slipring.cli.options;

import dev.slipring.client.Slipring;
import dev.slipring.client.Topic;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import java.nio.file.Files;
import java.util.List;
import picocli.CommandLine.Option;

/** The mixin of commands that create a missing topic. Its name may be a typing mistake, so they say when they do. */
public final class NamedTopic {
    @Option(
            names = "--no-create",
            order = 900,
            description = "Fail if the topic does not exist, rather than create it.")
    boolean noCreate;

    /** Attaches to a topic, which is first created if it is missing and the option allows. */
    public Topic attach(CommonOptions common, Slipring slipring, String name) {
        TopicStore store = new TopicStore(slipring.directory());
        if (noCreate) {
            if (Files.notExists(store.topicPath(name))) {
                throw new CommandFailure("there is no topic '" + name + "' in " + slipring.directory()
                        + ", and --no-create forbids creating it" + suggestion(slipring, name));
            }
        } else if (store.create(name, TopicOptions.defaults(), Sharing.PRIVATE)) {
            common.console()
                    .notice("created topic '" + name + "' in " + slipring.directory() + suggestion(slipring, name));
        }
        return slipring.attach(name);
    }

    private static String suggestion(Slipring slipring, String name) {
        List<String> others =
                slipring.topics().stream().filter(other -> !other.equals(name)).toList();
        return Suggestions.forWord(name, others);
    }
}
