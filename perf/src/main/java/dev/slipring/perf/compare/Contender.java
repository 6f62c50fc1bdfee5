package dev.slipring.perf.compare;

import dev.slipring.perf.compare.transport.Settings;
import java.util.ArrayList;
import java.util.List;

/** A transport with its settings, under the name that tables show. */
record Contender(String name, Settings settings) {
    Contender(String name, String settings) {
        this(name, Settings.parse("backoff=0").with(settings));
    }

    Contender with(String changes) {
        return new Contender(name, settings.with(changes));
    }

    Contender named(String newName) {
        return new Contender(newName, settings);
    }

    /** Returns a copy for each combination of the values in {@code KEY=VALUE/VALUE,KEY=VALUE/VALUE}. */
    List<Contender> variants(String choices) {
        List<Contender> variants = List.of(this);
        for (String choice : choices.split(",", -1)) {
            String[] parts = choice.split("=", 2);
            if (parts.length != 2 || !settings.has(parts[0])) {
                throw new IllegalArgumentException(
                        "cannot try '" + choice + "': the settings of " + name + " are " + settings);
            }
            List<Contender> wider = new ArrayList<>();
            for (Contender variant : variants) {
                for (String value : parts[1].split("/", -1)) {
                    String change = parts[0] + "=" + value;
                    wider.add(variant.with(change).named(variant.name + " " + change));
                }
            }
            variants = wider;
        }
        return variants;
    }
}
