package dev.slipring.client.internal.support;

/** The rule for names of topics, durable subscriptions and groups. It keeps them safe in paths and on terminals. */
public final class Names {
    public static final int MAX_LENGTH = 64;

    private Names() {}

    /** Returns the name, or throws if it breaks the rule. {@code what} is the kind of thing that it names. */
    public static String check(String what, String name) {
        if (!isValid(name)) {
            throw new IllegalArgumentException("'" + printable(name) + "' is not a valid " + what + " name. Use 1 to "
                    + MAX_LENGTH + " ASCII letters, digits, '.', '-' and '_', and do not begin with '.' or '-'.");
        }
        return name;
    }

    public static boolean isValid(String name) {
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            boolean word = c == '_' || (c < 128 && Character.isLetterOrDigit(c));
            if (!word && (i == 0 || (c != '.' && c != '-'))) {
                return false;
            }
        }
        return !name.isEmpty() && name.length() <= MAX_LENGTH;
    }

    private static String printable(String text) {
        StringBuilder printable = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            boolean hidden = Character.isISOControl(c) || Character.getType(c) == Character.FORMAT;
            printable.append(hidden ? String.format("\\u%04x", (int) c) : String.valueOf(c));
        }
        return printable.toString();
    }
}
