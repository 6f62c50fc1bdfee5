package dev.slipring.bridge.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.slipring.bridge.internal.LinkTable.Progress;
import dev.slipring.client.internal.admin.BridgeState;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class LinkTableTest {
    private final ByteBuffer memory = ByteBuffer.allocateDirect(BridgeState.LINKS_BYTES);
    private final LinkTable table = new LinkTable(new UnsafeBuffer(memory));

    private static long key(int link) {
        return 2L * link + 1;
    }

    /** Each link has a range of positions to itself, so that one of another's shows. */
    private static long first(int link) {
        return 1000L * link;
    }

    private void assertNoLinkHasAnothersPosition(int links) {
        for (int link = 0; link < links; link++) {
            Progress found = table.find(key(link), -1);
            if (found != null) {
                assertThat(found.first).isEqualTo(first(link));
                assertThat(found.next()).isBetween(first(link), first(link + 1) - 1);
            }
        }
    }

    @Test
    void linksBeyondTheSlotsDisplaceOthersWhichComeBackWhenUsed() {
        List<Progress> links = new ArrayList<>();
        for (int link = 0; link < 3 * LinkTable.SLOTS; link++) {
            links.add(table.add(key(link), first(link), null));
            if (link == LinkTable.SLOTS - 1) {
                assertThat(links).allMatch(held -> table.find(held.key, -1) != null);
            }
        }
        for (Progress link : links) {
            link.raise(link.first + 7);
            assertThat(table.find(link.key, -1).next()).isEqualTo(link.first + 7);
        }
        assertNoLinkHasAnothersPosition(links.size());
    }

    @Test
    void positionThatTwoProcessesRecordOnlyRises() {
        Progress one = table.add(key(0), 0, null);
        Progress other = table.find(key(0), -1);
        one.raise(9);
        other.raise(5);
        assertThat(other.next()).isEqualTo(9);
        other.raise(12);
        assertThat(one.next()).isEqualTo(12);
    }

    @Test
    void processThatIsPausedBeforeAnyStoreSpoilsNothingOfWhoeverTakesItsSlot() {
        int stores = 5;
        for (int pauseAt = 0; pauseAt < stores; pauseAt++) {
            UnsafeBuffer plain = new UnsafeBuffer(memory);
            plain.setMemory(0, memory.capacity(), (byte) 0);
            int[] left = {pauseAt};
            LinkTable paused = new LinkTable(new UnsafeBuffer(memory) {
                @Override
                public boolean compareAndSetLong(int index, long expected, long update) {
                    if (left[0]-- == 0) {
                        // Frees the slot, as a taker's first store does, and takes it at the same positions as it had.
                        plain.putLong(0, 2);
                        table.add(key(0), first(0), null);
                    }
                    return super.compareAndSetLong(index, expected, update);
                }
            });
            paused.add(key(1), first(1), null).raise(first(1) + 1);

            assertThat(left[0]).isNegative();
            assertThat(table.find(key(0), -1).next()).isZero();
            assertThat(table.find(key(1), -1).next()).isEqualTo(first(1) + 1);
            assertNoLinkHasAnothersPosition(2);
        }
    }
}
