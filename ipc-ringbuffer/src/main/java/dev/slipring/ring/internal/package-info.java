/**
 * A fixed-capacity multi-producer ring that no participant can stop by dying or pausing. It works on any aligned
 * {@link org.agrona.concurrent.AtomicBuffer}. Not an API for users: it changes between releases.
 *
 * <dl>
 *   <dt>position
 *   <dd>A 64-bit index that only grows. Position {@code p} uses cell {@code p % cells}, in lap {@code p / cells + 1}.
 *   <dt>cell, stamp
 *   <dd>One cache line, and its first word, which says who may use the rest.
 *   <dt>taken
 *   <dd>Of a position: its cell's stamp has reached its lap. Positions are taken in order.
 *   <dt>final
 *   <dd>Of a position: taken and not {@code CLAIMED}, so an entry or a hole for good.
 *   <dt>tail, write, head
 *   <dd>The first position not taken, the first not final, and the oldest still kept.
 *   <dt>gate
 *   <dd>A lossless reader's cursor, which head never passes.
 * </dl>
 *
 * <p>Labels in brackets mark the ends of one ordering: {@code [commit]}, {@code [gate]}, {@code [head]} and
 * {@code [join]}.
 */
@NullMarked
package dev.slipring.ring.internal;

import org.jspecify.annotations.NullMarked;
