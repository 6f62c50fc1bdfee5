package dev.slipring.reclaim.internal;

/** What an arena needs to know of the order in which its records are published. */
public interface Horizon {
    /** Returns the oldest position that a reader may still come to, by a sequentially consistent load. */
    long head();

    /** Returns a position above every record published before the call. */
    long tail();

    /** Moves head towards a position, as far as lossless readers allow, and returns head. */
    long advanceHead(long position);
}
