package dev.slipring.client.internal.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Slipring;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.AttachedTopic;
import dev.slipring.client.internal.admin.Sharing;
import dev.slipring.client.internal.admin.TopicStore;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClientTest {
    @TempDir
    Path directory;

    private static final class Failing extends Client {
        Failing(SharedTopic topic) {
            super(topic, topic.clients.take(ClientTable.PUBLISHER));
        }

        @Override
        protected void dispose(boolean mappingIsOurs) {
            throw new InternalError("a fault in the mapping");
        }

        @Override
        protected String noun() {
            return "publisher";
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"alone", "from any thread", "as a guest"})
    void operationThatIsLeftToDetachDoesNotFailWithIt(String how) {
        new TopicStore(directory).create("t", TopicOptions.defaults().cells(16).arenaBytes(64 << 10), Sharing.PRIVATE);
        try (Slipring slipring = Slipring.connect(directory)) {
            SharedTopic topic = ((AttachedTopic) slipring.attach("t")).shared();
            Client client = new Failing(topic);
            if (how.equals("as a guest")) {
                client.enterAsGuest();
            } else {
                client.enter();
            }
            client.close();

            switch (how) {
                case "alone" -> client.exit();
                case "from any thread" -> client.exitFromAnyThread();
                default -> client.exitAsGuest();
            }

            topic.recovery.recoverAll();
            assertThat(topic.clients.role(client.id)).isEqualTo(ClientTable.FREE);
        }
    }
}
