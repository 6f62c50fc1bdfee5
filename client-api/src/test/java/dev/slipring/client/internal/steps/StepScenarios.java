package dev.slipring.client.internal.steps;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.client.TopicOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.agrona.concurrent.AtomicBuffer;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs a scenario once for each step at which its actors can be stopped, each fate, and each of its own choices.
 *
 * <p>While an actor is paused, the others run inside its access to the buffer; or they take turns as
 * {@link StepThread}s. So a run is deterministic and sequentially consistent, and a failure comes with the choices that
 * lead to it.
 */
@Timeout(value = 3, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
public abstract class StepScenarios {
    private enum Fate {
        RESUMES,
        DIES
    }

    public StepWorld world;

    @TempDir
    private Path directory;

    private StepSchedule schedule;
    private int stops;

    /** The choices in words, kept only while a failed run is repeated. */
    private List<String> story;

    /** What went wrong inside a paused actor's step, which that actor must not get to catch. */
    private Throwable failure;

    public final void explore(Runnable scenario) {
        explore(StepWorld.TINY, scenario);
    }

    public final void explore(TopicOptions options, Runnable scenario) {
        AtomicBuffer memory = StepWorld.memoryFor(options);
        schedule = new StepSchedule();
        int runs = 0;
        do {
            runs++;
            Throwable failed = run(scenario, options, memory);
            if (failed != null) {
                story = new ArrayList<>();
                schedule.rewind();
                run(scenario, options, memory);
                throw new AssertionError("run " + runs + " " + story + ": " + failed.getMessage(), failed);
            }
        } while (schedule.advance());
        assertThat(stops).as("stops in the middle of an action").isGreaterThan(1);
    }

    private Throwable run(Runnable scenario, TopicOptions options, AtomicBuffer memory) {
        failure = null;
        world = new StepWorld(options, memory, directory);
        try {
            scenario.run();
            world.finish();
        } catch (RuntimeException | AssertionError e) {
            return failure == null ? e : failure;
        } finally {
            world.killThreads();
        }
        return failure;
    }

    /** Returns each of the options, in one run or another. */
    @SafeVarargs
    public final <T> T choose(T... options) {
        StepSchedule.Choice choice = schedule.next();
        choice.hasNext = choice.value + 1 < options.length;
        if (story != null) {
            story.add(String.valueOf(options[choice.value]));
        }
        return options[choice.value];
    }

    /** Returns true in one run and false in another. */
    public final boolean maybe(String what) {
        return choose("not " + what, what).equals(what);
    }

    /**
     * Stops an action before one of its steps, or lets it end, and runs {@code meanwhile}. The actor either resumes
     * after that, or has died where it stopped. Death is tried only after a store, since loads leave no trace.
     */
    public final void pauseOrKill(StepProcess actor, Runnable action, Runnable meanwhile) {
        stop(actor, action, meanwhile, true, true);
    }

    public final void pause(StepProcess actor, Runnable action, Runnable meanwhile) {
        stop(actor, action, meanwhile, true, false);
    }

    /** Kills an actor after one of an action's stores, or at its end. */
    public final void kill(StepProcess actor, Runnable action) {
        stop(actor, action, () -> {}, false, true);
    }

    /** Lets a thread take no step, one, two, and so on to its end, in one run or another. */
    public final void advance(StepThread thread) {
        StepSchedule.Choice point = schedule.next();
        thread.run(point.value);
        point.hasNext = !thread.isDone();
        stops += point.hasNext ? 1 : 0;
        if (story != null) {
            tell(point.value, Arrays.stream(thread.stack()));
        }
    }

    private void stop(StepProcess actor, Runnable action, Runnable meanwhile, boolean mayResume, boolean mayDie) {
        StepSchedule.Choice point = schedule.next();
        int[] stepsLeft = {point.value};
        actor.setHook(afterStore -> {
            if ((mayResume || afterStore) && stepsLeft[0]-- == 0) {
                point.hasNext = true;
                stops++;
                actor.setHook(null);
                tellWhere(point.value);
                if (decide(actor, mayResume, mayDie && afterStore) == Fate.RESUMES) {
                    runInsideStep(meanwhile);
                }
            }
        });
        try {
            action.run();
        } catch (StepProcess.Death expected) {
            // The others go on below.
        } finally {
            actor.setHook(null);
        }
        if (failure != null) {
            throw new AssertionError(failure);
        }
        if (!point.hasNext) {
            tellWhere(point.value);
            decide(actor, mayResume, mayDie);
        }
        if (!point.hasNext || actor.isDead()) {
            meanwhile.run();
        }
    }

    private Fate decide(StepProcess actor, boolean mayResume, boolean mayDie) {
        Fate fate = mayResume && mayDie ? choose(Fate.values()) : choose(mayDie ? Fate.DIES : Fate.RESUMES);
        if (fate == Fate.DIES) {
            actor.kill();
        }
        return fate;
    }

    private void runInsideStep(Runnable meanwhile) {
        try {
            meanwhile.run();
        } catch (RuntimeException | AssertionError e) {
            failure = failure == null ? e : failure;
        }
    }

    private void tellWhere(int step) {
        if (story != null) {
            tell(
                    step,
                    Arrays.stream(new Throwable().getStackTrace())
                            .takeWhile(frame -> !frame.getMethodName().equals("stop")));
        }
    }

    private void tell(int step, Stream<StackTraceElement> stack) {
        List<String> frames = stack.filter(frame -> frame.getClassName().startsWith("dev.slipring")
                        && !frame.getClassName().contains("Step"))
                .limit(3)
                .map(frame -> frame.getFileName() + ":" + frame.getLineNumber())
                .toList();
        story.add("step " + step + (frames.isEmpty() ? "" : " at " + String.join(" < ", frames)));
    }
}
