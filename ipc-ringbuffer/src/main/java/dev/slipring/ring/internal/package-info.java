/**
 * A fixed-capacity multi-producer ring that no participant can stop by dying or pausing. It works on any aligned
 * {@link org.agrona.concurrent.AtomicBuffer}. Not an API for users: it changes between releases.
 *
 * <dl>
 *   <dt>position
 *   <dd>A 64-bit index that only grows. Position {@code p} uses cell {@code p % cells}, in lap {@code p / cells + 1}.
 *   <dt>cell, stamp
 *   <dd>One or more cache lines, and their first word, which says what was last published there.
 *   <dt>lane, claim word
 *   <dd>A shared writer's slot, and the word in it that names the position being written: a hazard pointer for a cell.
 *   <dt>final
 *   <dd>Of a position: an entry or a hole for good.
 *   <dt>tail, write, head
 *   <dd>The first position not taken, the first not final, and the oldest still kept.
 *   <dt>gate
 *   <dd>A lossless reader's cursor, which head never passes.
 * </dl>
 *
 * <p>Labels in brackets mark the ends of one ordering: {@code [claim]}, {@code [commit]}, {@code [dispute]},
 * {@code [gate]}, {@code [head]} and {@code [join]}.
 */
@NullMarked
package dev.slipring.ring.internal;

import org.jspecify.annotations.NullMarked;
