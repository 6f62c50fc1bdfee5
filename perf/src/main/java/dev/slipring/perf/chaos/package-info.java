/**
 * The chaos run: real processes are killed, stopped and resumed under traffic, and every message is accounted for.
 *
 * <p>{@code Supervisor} runs one {@code Actor} process for each {@code Role}, and a {@code Witness} that is never
 * harmed. Each publisher sends one <em>stream</em> of numbered {@code Parcel}s. What must outlast a process is in the
 * {@code Ledger}, from which the {@code Outcome} is drawn.
 */
@NullMarked
package dev.slipring.perf.chaos;

import org.jspecify.annotations.NullMarked;
