/*
 * The exclusive writer, which fills a cell under the stamp of the lap before, against a lossy reader. The writer dies
 * at any step, any number of times, and each successor finds tail from the stamps.
 */
#include "ring.h"

bool dead;

/* Ring.tail */
inline findTail(p, limit) {
  p = tailHint;
  atomic { limit = head + CELLS; assert(p <= limit); p = MAX(p, head) }
#ifndef NO_STAMP_WALK
  do
  :: atomic { p < limit && TAKEN(p) -> p++ }
  :: atomic { p == limit || !TAKEN(p) -> limit = 0; break }
  od
#endif
}

inline commit(p) {
  atomic { assert(p == tail); stamp[AT(p)] = STAMP(LAP(p), 0, READY); published[p] = p + 1; tail++ }
}

active proctype writer() {
  byte p, limit;
  do
  :: {
       findTail(p, limit);
       do
       :: p < LAST && p < head + CELLS ->
#ifndef NO_RELEASE
          body[AT(p)] = NONE;   /* half written */
          body[AT(p)] = p + 1;
          commit(p);
#else
          commit(p);            /* the stamp overtakes the body */
          body[AT(p)] = p + 1;
#endif
          atomic { p++; tailHint = p }
          atomic { writeHint = p; assert(FINAL_BELOW(writeHint)) }
       od
     } unless { atomic { dead -> p = 0; limit = 0; dead = false } }
  od
}

active proctype environment() {
  do
  :: dead = true
  :: atomic { head < tail -> head++ }
  od
}

active proctype reader() {
  byte p, s, copy;
  readLossily(p, s, copy)
}
