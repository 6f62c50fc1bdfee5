/**
 * An arena of variable-length records, and the hazard slots that keep them from reuse. It works on any aligned
 * {@link org.agrona.concurrent.AtomicBuffer}. Not an API for users: it changes between releases.
 *
 * <dl>
 *   <dt>record
 *   <dd>Contiguous bytes, published at some position. It begins in the first page of a run.
 *   <dt>page, run
 *   <dd>The unit of the arena, and one or more adjacent pages that are owned and freed together.
 *   <dt>sealed
 *   <dd>Of a run: nobody is writing to it, and all its records are at positions below its <em>end</em>.
 *   <dt>retired
 *   <dd>Of a sealed run: head has reached its end, so no reader can come to it any more.
 *   <dt>hazard slot
 *   <dd>A word by which a reader names a run's first page. A retired run that no slot names can be reused.
 * </dl>
 *
 * <p>Labels in brackets mark the ends of one ordering: {@code [hazard]} and {@code [page]}.
 */
@NullMarked
package dev.slipring.reclaim.internal;

import org.jspecify.annotations.NullMarked;
