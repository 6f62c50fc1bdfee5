package dev.slipring.cli.terminal;

import java.util.HexFormat;

/** Keeps users' text from acting on a terminal. */
public final class Escapes {
    private static final HexFormat HEX = HexFormat.of();

    private Escapes() {}

    /** Returns the text as one line, with each control character spelled out, such as {@code \n} or {@code \x1b}. */
    public static String text(String text) {
        return escape(text, "");
    }

    /** As {@link #text}, but keeps line feeds and tabs. */
    public static String lines(String text) {
        return escape(text, "\n\t");
    }

    /** Returns whether a character moves the cursor, begins an escape sequence or reorders the text around it. */
    public static boolean isControl(char c) {
        return Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
    }

    public static String spell(char c) {
        return switch (c) {
            case '\n' -> "\\n";
            case '\r' -> "\\r";
            case '\t' -> "\\t";
            default -> c < 0x80 ? spell((byte) c) : "\\u" + HEX.toHexDigits(c);
        };
    }

    public static String spell(byte b) {
        return "\\x" + HEX.toHexDigits(b);
    }

    /** Spells out the control characters that are not in {@code kept}. */
    public static String escape(CharSequence text, String kept) {
        StringBuilder escaped = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (isControl(c) && kept.indexOf(c) < 0) {
                escaped.append(spell(c));
            } else {
                escaped.append(c);
            }
        }
        return escaped.toString();
    }
}
