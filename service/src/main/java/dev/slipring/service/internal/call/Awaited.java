package dev.slipring.service.internal.call;

/** Something that one thread waits for in the {@link Waiter}. */
interface Awaited {
    /** Returns whether the wait is over. It changes nothing, and another waiting thread may call it meanwhile. */
    boolean isReady();
}
