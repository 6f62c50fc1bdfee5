/*
 * Two movers of head against a lossless reader that joins, reads, leaves and joins again in the same gate. The
 * reader's stores to its cursor pass through a store buffer.
 */
#include "ring.h"

byte goal, cursor;
bool open;
byte buffered = NONE;

active proctype storeBuffer() {
  do
  :: atomic { buffered != NONE -> cursor = buffered; buffered = NONE }
  od
}

/* A shared writer with its claim in one step; shared.pml takes it apart. */
active proctype writer() {
  byte p;
  do
  :: atomic { p < LAST && p < head + CELLS -> stamp[AT(p)] = STAMP(LAP(p), 1, CLAIMED); tail++ }
     if
     :: atomic { FILLING(p) -> stamp[AT(p)] = STAMP(LAP(p), 0, READY); p++ }
        hintWriteAfterCommit(p)
     :: atomic { !FILLING(p) -> voidCell(AT(p), 1); p++ }
     fi
  od
}

/* Gates.lowest, applied to the mover's target. */
inline scan() {
  if
  :: atomic { !open -> gated = false }
  :: open -> atomic { target = MIN(target, cursor); gated = true }
  fi
}

/* Ring.advanceWrite */
inline advanceWrite(limit) {
  p = writeHint;
  p = MAX(p, head);
  do
  :: atomic { p < limit -> assert(TAKEN(p)); settle(p); p++ }
  :: atomic { p >= limit -> p = 0; break }
  od;
  if
  :: limit > writeHint -> atomic { writeHint = limit; assert(FINAL_BELOW(writeHint)) }
  :: else
  fi
}

/* Ring.advanceHead, once each, towards any position up to tail. */
active [2] proctype mover() {
  byte target, p;
  bool gated;
  atomic { head < tail -> if :: target = tail :: target = head + 1 fi }
  scan();
#ifndef NO_SETTLE
  if
  :: !gated -> advanceWrite(target)
  :: else
  fi;
#endif
  atomic { RAISE(goal, target); gated = false; assert(FINAL_BELOW(goal)) }
#ifndef NO_RESCAN
  scan();
#endif
  atomic { RAISE(head, target); target = 0; gated = false }
}

active proctype reader() {
  byte p;
  do
  :: /* Joiner.start gives a position up to write, which may be stale by any amount. */
     atomic { do :: FINAL_BELOW(p + 1) -> p++ :: break od; open = true }
     /* Ring.join */
     buffered = p;
#ifndef NO_JOIN_FENCE
     buffered == NONE;
#endif
#ifndef NO_GOAL
     p = MAX(p, goal);
#else
     p = MAX(p, head);
#endif
     do
     :: atomic { assert(head <= p); buffered = p }
        atomic { p < LAST && TAKEN(p) -> assert(head <= p && LAP_OF(stamp[AT(p)]) == LAP(p)); settle(p); p++ }
     :: atomic { buffered == NONE -> open = false; p = 0; break }
     od
  od
}
