/*
 * Two allocators reopen, merge, split and truncate runs, and no record that is open or kept is overwritten. With
 * DEATH, allocator 1 dies at any step and a cleaner seals the runs that it noted; otherwise a reclaimer acts on a
 * verdict of any age.
 */
#define TRUNCATE
#include "arena.h"

bool dead;
byte turns;     /* taken by both allocators together */

/* With no hazards, a scan only notes head. */
inline work(me) {
  do
  :: atomic { turns < TURNS -> turns++; if :: scannedHead = head :: true fi }
     allocate(me)
  :: atomic { turns == TURNS -> scannedHead = 0; break }
  od
}

active proctype first() {
  ALLOCATOR_LOCALS;
#ifdef DEATH
  { work(1); false } unless { atomic { dead -> endRecord(1, 0); FORGET_RECORD; scannedHead = 0; dead = false } }
#else
  work(1)
#endif
}

active proctype second() {
  ALLOCATOR_LOCALS;
  work(2)
}

active proctype mover() {
  do
  :: atomic { head < tail -> head++ }
  :: timeout ->
     /* Nothing has leaked: every page is in a run, and nobody owns one. */
     assert(word[0] != LINKED && !IS_OWNED(word[0]) && !IS_OWNED(word[1]) && !IS_OWNED(word[PAGES - 1]));
     break
  od
}

#ifdef DEATH
/* Arena.sealRunsOf */
active proctype cleaner() {
  byte n, end;
  dead = true;
  !dead;    /* its open record is forgotten */
  do
  :: atomic { n < 2 && word[note[n]] != OWNED(1) -> note[n] = 0; n++ }
  :: n < 2 && word[note[n]] == OWNED(1) ->
#ifndef NO_SEAL_AT_TAIL
     end = tail;
#else
     end = head;
#endif
     atomic { CAS(word[note[n]], OWNED(1), SEALED(end)); end = 0; note[n] = 0; n++ }
  :: n == 2 -> break
  od
}
#else
/* Reclaimer.reclaim. A verdict that fails does nothing, so only those that pass are modelled. */
active proctype reclaimer() {
  byte w;
  atomic { RETIRED(word[0], head) -> w = word[0] }
#ifndef NO_FREE_CAS
  atomic { CAS(word[0], w, FREE); w = 0 }
#else
  word[0] = FREE
#endif
}
#endif
