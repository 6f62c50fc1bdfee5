package dev.slipring.client.internal.tables;

import static dev.slipring.client.internal.steps.StepWorld.PAGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.Publisher;
import dev.slipring.client.TopicOptions;
import dev.slipring.client.internal.steps.StepProcess;
import dev.slipring.client.internal.steps.StepThread;
import dev.slipring.client.internal.steps.StepWorld;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.AtomicBuffer;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CleanUpCostTest {
    @TempDir
    Path directory;

    @ParameterizedTest(name = "exclusive: {0}")
    @ValueSource(booleans = {false, true})
    void deadPublisherCostsTheSameAccessesInALargeTopicAsInASmallOne(boolean exclusive) {
        List<Integer> small = costs(StepWorld.TINY, exclusive);
        List<Integer> large = costs(StepWorld.TINY.cells(1 << 15).arenaBytes(512 * PAGE), exclusive);

        assertThat(large).isEqualTo(small).hasSizeGreaterThan(10);
        assertThat(small).allSatisfy(accesses -> assertThat(accesses).isBetween(10, 50));
    }

    /** Counts the cleaner's steps, for a death at each step of a publish whose claim is then disputed. */
    private List<Integer> costs(TopicOptions options, boolean exclusive) {
        AtomicBuffer memory = StepWorld.memoryFor(options);
        List<Integer> costs = new ArrayList<>();
        for (boolean finished = false; !finished; ) {
            StepWorld world = new StepWorld(options, memory, directory);
            StepProcess victim = world.actor();
            Publisher publisher = victim.publisher(exclusive);
            StepThread offer = world.thread(victim, () -> world.ledger.offer(publisher, 2 * PAGE));
            offer.run(costs.size());
            finished = offer.isDone();
            offer.kill();
            world.others.topic.ring.settleAll();

            int[] steps = {0};
            StepProcess cleaner = world.actor();
            cleaner.setHook(afterStore -> steps[0]++);
            assertThat(cleaner.topic.recovery.recover(1)).isTrue();
            costs.add(steps[0]);
            world.finish();
        }
        return costs;
    }
}
