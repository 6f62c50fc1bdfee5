/*
 * Two movers of head against a lossless reader that joins, reads, leaves and joins again in the same gate. The
 * reader's stores to its cursor pass through a store buffer.
 */
#include "common.h"

#define CELLS 2

/* The ring is reduced to its cursors and a bit for each position that is taken and not final; see shared.pml. */
#define BELOW(p) ((1 << (p)) - 1)
#define FINAL_BELOW(p) ((p) <= tail && (claimed & BELOW(p)) == 0)

byte head, tail, writeHint, claimed;
byte goal, cursor;
bool open;
byte buffered = NONE;

active proctype storeBuffer() {
  do
  :: atomic { buffered != NONE -> cursor = buffered; buffered = NONE }
  od
}

/* A shared writer. Its store to write may put an old value back. */
active proctype writer() {
  byte p;
  do
  :: atomic { p < LAST && p < head + CELLS -> claimed = claimed | 1 << p; tail++ }
     atomic { claimed = claimed & ~(1 << p); p++ }
     if :: writeHint = p :: true fi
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
  if
  :: writeHint < limit -> claimed = claimed & ~BELOW(limit); RAISE(writeHint, limit)
  :: else
  fi
}

/* Ring.advanceHead, once each, towards any position up to tail. */
active [2] proctype mover() {
  byte target;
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
        atomic { p < tail -> assert(head <= p); claimed = claimed & ~(1 << p); p++ }
     :: atomic { buffered == NONE -> open = false; p = 0; break }
     od
  od
}
