package dev.slipring.client.internal.steps;

import java.util.ArrayList;
import java.util.List;

/** Enumerates every combination of the choices that a deterministic scenario makes, depth first, one for each run. */
final class StepSchedule {
    /** One choice of a run. The scenario says whether a higher value is worth another run. */
    static final class Choice {
        int value;
        boolean hasNext;
    }

    private final List<Choice> choices = new ArrayList<>();
    private int made;

    Choice next() {
        if (made == choices.size()) {
            choices.add(new Choice());
        }
        Choice choice = choices.get(made++);
        choice.hasNext = false;
        return choice;
    }

    /** Prepares to make the same choices again. */
    void rewind() {
        made = 0;
    }

    /** Prepares the next combination, or returns false if there is none. */
    boolean advance() {
        if (made != choices.size()) {
            throw new AssertionError("the scenario is not deterministic");
        }
        rewind();
        for (int last = choices.size() - 1; last >= 0; last--) {
            if (choices.get(last).hasNext) {
                choices.get(last).value++;
                return true;
            }
            choices.remove(last);
        }
        return false;
    }
}
