package dev.slipring.cli.options;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** Finds what a mistyped word was meant to be. Picocli's own measure misses swapped letters, as in "tial". */
final class Suggestions {
    private static final int MOST = 3;

    private Suggestions() {}

    /** Returns a question to append to a message, or nothing if no known word is near. */
    static String forWord(String word, Collection<String> known) {
        String typed = word.toLowerCase(Locale.ROOT).replaceFirst("=.*", "");
        int best = typed.length() < 3 ? 0 : typed.length() < 7 ? 1 : 2;
        for (String candidate : known) {
            best = Math.min(best, distance(typed, candidate.toLowerCase(Locale.ROOT)));
        }
        List<String> near = new ArrayList<>();
        List<String> longer = new ArrayList<>();
        for (String candidate : known) {
            String lower = candidate.toLowerCase(Locale.ROOT);
            if (distance(typed, lower) == best) {
                near.add(candidate);
            } else if (typed.length() > 2 && lower.startsWith(typed)) {
                longer.add(candidate);
            }
        }
        near.addAll(longer);
        StringJoiner question = new StringJoiner("' or '", ". Did you mean '", "'?").setEmptyValue("");
        near.stream().limit(MOST).forEach(question::add);
        return question.toString();
    }

    /** Counts the insertions, deletions, replacements and swaps of neighbours that turn one word into the other. */
    private static int distance(String a, String b) {
        int[][] edits = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    edits[i][j] = i + j;
                    continue;
                }
                int replace = edits[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                edits[i][j] = Math.min(replace, Math.min(edits[i - 1][j], edits[i][j - 1]) + 1);
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    edits[i][j] = Math.min(edits[i][j], edits[i - 2][j - 2] + 1);
                }
            }
        }
        return edits[a.length()][b.length()];
    }
}
