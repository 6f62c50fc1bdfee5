package dev.slipring.examples.marketdata;

import java.util.Comparator;
import java.util.NavigableMap;
import java.util.TreeMap;

/** One stock's resting shares at each price. */
final class Book {
    final int locate;
    final byte[] symbol = new byte[Itch.SYMBOL_BYTES];
    final Side bids = new Side(Comparator.reverseOrder());
    final Side asks = new Side(Comparator.naturalOrder());

    Book(int locate) {
        this.locate = locate;
    }

    /** Brings the best prices and their shares up to date, and returns whether any of them changed. */
    boolean refreshTop() {
        boolean bidChanged = bids.refreshTop();
        return asks.refreshTop() || bidChanged;
    }

    static final class Side {
        private final NavigableMap<Long, Long> levels;
        long bestPrice;
        long bestShares;

        private Side(Comparator<Long> bestFirst) {
            this.levels = new TreeMap<>(bestFirst);
        }

        void change(long price, long shares) {
            if (levels.merge(price, shares, Long::sum) == 0) {
                levels.remove(price);
            }
        }

        private boolean refreshTop() {
            long price = levels.isEmpty() ? 0 : levels.firstKey();
            long shares = levels.getOrDefault(price, 0L);
            boolean changed = price != bestPrice || shares != bestShares;
            bestPrice = price;
            bestShares = shares;
            return changed;
        }
    }
}
