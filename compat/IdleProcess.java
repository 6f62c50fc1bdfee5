import dev.slipring.client.Slipring;
import dev.slipring.client.SlipringException;
import dev.slipring.client.SubscriptionOptions;
import dev.slipring.client.Topic;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.Reader;
import dev.slipring.client.internal.SharedTopic;
import dev.slipring.client.internal.SubscriptionSpec;
import dev.slipring.client.internal.TopicPublisher;
import java.nio.file.Path;
import java.util.concurrent.Callable;

/**
 * Runs on release 0.1.0. Attaches to a topic, and once its input has ended tries to open every kind of client. It
 * prints how many it got.
 */
public final class IdleProcess {
    private static int opened;

    public static void main(String[] arguments) throws Exception {
        try (Slipring slipring = Slipring.connect(Path.of(arguments[0]))) {
            Topic topic = slipring.attach(arguments[1]);
            System.out.println("attached");
            System.in.readAllBytes();

            tryTo(topic::publisher);
            tryTo(topic::exclusivePublisher);
            tryTo(topic::subscribe);

            // What a thread does next that had found the file in place, and then slept through the whole upgrade.
            SharedTopic shared = ((AttachedTopic) topic).shared();
            tryTo(() -> TopicPublisher.open(shared, false));
            tryTo(() -> TopicPublisher.open(shared, true));
            for (SubscriptionOptions options : new SubscriptionOptions[] {
                SubscriptionOptions.lossless(),
                SubscriptionOptions.lossy().fromEarliest(),
                SubscriptionOptions.durable("audit"),
                SubscriptionOptions.group("workers")
            }) {
                tryTo(() -> Reader.open(shared, SubscriptionSpec.of(options)));
            }
            System.out.println("opened " + opened);
        }
    }

    private static void tryTo(Callable<AutoCloseable> open) throws Exception {
        try {
            open.call().close();
            opened++;
        } catch (SlipringException refused) {
            System.out.println(refused.getMessage());
        }
    }
}
