package dev.slipring.examples.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.examples.Examples;
import dev.slipring.testing.Child;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GatewayTest {
    @Test
    void gatewaySeesEachOutcomeAndLeavesNoFile(@TempDir Path directory) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(Child.javaCommand(Examples.class, "gateway"));
        builder.environment().put("SLIPRING_DIR", directory.toString());
        try (Child gateway = Child.start(builder)) {
            assertThat(gateway.readAll())
                    .containsExactly(
                            "account 1 buys 100 at 25: not checked, since risk is not running",
                            "account 1 buys 100 at 25: accepted",
                            "account 1 buys 30000 at 25: accepted",
                            "account 1 buys 30000 at 25: rejected, over the limit",
                            "account 1 buys 0 at 25: invalid: the quantity must be positive",
                            "a basket of 1000 orders: 800 accepted",
                            "account 13 buys 100 at 25: in doubt, SERVER_DIED");
            assertThat(gateway.waitFor()).as(gateway::errors).isZero();
        }
        assertThat(directory).isEmptyDirectory();
    }
}
