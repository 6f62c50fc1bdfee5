package dev.slipring.cli.command.pipe;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.cli.Main;
import dev.slipring.cli.OperatorFixture;
import dev.slipring.cli.Run;
import dev.slipring.client.LastValues.Status;
import dev.slipring.testing.Await;
import dev.slipring.testing.Child;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code publish} on a topic with last values, where no broker runs. */
class PublishLastValuesTest extends OperatorFixture {
    @BeforeEach
    void createTopic() {
        run("topic", "create", "t", "--cells", 256, "--arena", "64k", "--last-values", 4)
                .succeeds();
    }

    private Run publish(int tag, int count, int length) {
        return run("publish", "t", "--tag", tag, "--timeout", "30s").input(("x".repeat(length) + "\n").repeat(count));
    }

    private Status lookUp(int tag) {
        return slipring.attach("t").lastValues().lookUp(tag);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 200, 3000, 16384})
    void valueOutlastsManyLaps(int length) {
        publish(1, 1, 1).succeeds();
        publish(2, 1000, length).succeeds();

        assertThat(lookUp(1)).isEqualTo(Status.CURRENT);
        assertThat(lookUp(3)).isEqualTo(Status.ABSENT);
        run("check", "t").succeeds();
    }

    @Test
    void severalAtOnceLoseNoValue() {
        publish(0, 1, 1).succeeds();
        List<Run> runs = List.of(publish(1, 20_000, 1), publish(2, 20_000, 100), publish(3, 20_000, 1));
        runs.forEach(Run::start);
        runs.forEach(Run::succeeds);

        assertThat(List.of(0, 1, 2, 3)).allMatch(tag -> lookUp(tag) == Status.CURRENT);
    }

    @Test
    void stoppedOneHoldsNobodyUp() throws Exception {
        try (Child idle = Child.java(Main.class, "publish", "t", "--tag", 1, "--dir", directory)) {
            idle.writeLine("first");
            Await.until("the first line", () -> slipring.stats("t").tail() == 1);
            idle.signal("STOP");

            publish(2, 1000, 1).succeeds();

            assertThat(lookUp(1)).isEqualTo(Status.CURRENT);
        }
    }
}
