package dev.slipring.cli.terminal;

import java.util.ArrayList;
import java.util.List;

/** Text in aligned columns, under a line of headings. */
public final class Table {
    private static final String RIGHT = ">";

    private final List<String[]> rows = new ArrayList<>();
    private final boolean[] alignRight;
    private final int[] widths;

    /** A heading that begins with {@code >} aligns its column to the right. */
    public Table(String... headings) {
        alignRight = new boolean[headings.length];
        widths = new int[headings.length];
        Object[] plain = new Object[headings.length];
        for (int column = 0; column < headings.length; column++) {
            alignRight[column] = headings[column].startsWith(RIGHT);
            plain[column] = headings[column].substring(alignRight[column] ? RIGHT.length() : 0);
        }
        add(plain);
    }

    /** Adds a row, which may leave out its last cells. */
    public void add(Object... cells) {
        String[] row = new String[cells.length];
        for (int column = 0; column < cells.length; column++) {
            row[column] = Escapes.text(String.valueOf(cells[column]));
            widths[column] = Math.max(widths[column], row[column].length());
        }
        rows.add(row);
    }

    /** Returns the headings and the rows, or nothing if there are no rows. */
    public List<String> lines() {
        List<String> lines = new ArrayList<>();
        for (String[] row : rows) {
            StringBuilder line = new StringBuilder();
            for (int column = 0; column < row.length; column++) {
                String padding = " ".repeat(widths[column] - row[column].length());
                line.append(alignRight[column] ? padding + row[column] : row[column] + padding);
                line.append("  ");
            }
            lines.add(line.toString().stripTrailing());
        }
        return rows.size() > 1 ? lines : List.of();
    }
}
