package dev.slipring.perf.compare.transport;

import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Named values that travel between JVMs as {@code key=value,key=value}. Immutable. */
public final class Settings {
    private final Map<String, String> values;

    private Settings(Map<String, String> values) {
        this.values = values;
    }

    public static Settings parse(String text) {
        return new Settings(Map.of()).with(text);
    }

    /** Returns a copy in which the values in {@code text} are added or replaced. */
    public Settings with(String text) {
        Map<String, String> changed = new TreeMap<>(values);
        for (String pair : text.split(",", -1)) {
            int equals = pair.indexOf('=');
            if (equals > 0) {
                changed.put(pair.substring(0, equals), pair.substring(equals + 1));
            } else if (!pair.isEmpty()) {
                throw new IllegalArgumentException("expected KEY=VALUE, not '" + pair + "'");
            }
        }
        return new Settings(changed);
    }

    public boolean has(String key) {
        return values.containsKey(key);
    }

    public String text(String key) {
        String value = values.get(key);
        if (value == null) {
            throw new IllegalArgumentException("there is no setting '" + key + "' among " + this);
        }
        return value;
    }

    /** Returns whether the setting is present and has this value. */
    public boolean is(String key, String value) {
        return value.equals(values.get(key));
    }

    /** Reads a whole number, which may end in {@code k} or {@code m} for 2^10 or 2^20. */
    public long number(String key) {
        String text = text(key);
        int shift = text.endsWith("k") ? 10 : text.endsWith("m") ? 20 : 0;
        return Long.parseLong(shift == 0 ? text : text.substring(0, text.length() - 1)) << shift;
    }

    public int integer(String key) {
        return Math.toIntExact(number(key));
    }

    public IllegalArgumentException unknownValue(String key) {
        return new IllegalArgumentException("the setting '" + key + "' cannot be '" + text(key) + "'");
    }

    @Override
    public String toString() {
        return values.entrySet().stream().map(Object::toString).collect(Collectors.joining(","));
    }
}
