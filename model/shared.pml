/*
 * Two shared writers: claims, hints stored without CAS, and revocation over laps. The reader is lossless, or with
 * LOSSY lossy. With DEATH, writer 1 dies at any step, two cleaners race, and a successor takes its number.
 */
#define SHARED
#include "ring.h"

bool dead, slotFree, succeeded;
byte sharedLocks;

/* SharedWriter.claim, RingWriter.tryOffer and SharedWriter.commit. A cached limit is an earlier look at head. */
inline publish(me) {
  do
  :: atomic { p = MAX(p, tailHint); assert(p <= tail) }
     atomic { p < LAST && p < head + CELLS -> s = stamp[AT(p)] }
     if
     :: atomic { LAP_OF(s) == LAP(p) -> p++; s = 0 }
     :: atomic { LAP_OF(s) > LAP(p) -> assert(head > p); p = head; s = 0 }
     :: atomic { LAP_OF(s) < LAP(p) && stamp[AT(p)] != s -> s = 0 }
#ifndef NO_CARRY
     :: atomic { LAP_OF(s) < LAP(p) && stamp[AT(p)] == s && STATE(s) == REVOKED ->
          assert(p == tail);
          stamp[AT(p)] = STAMP(LAP(p), OWNER(s), REVOKED); tail++; p++; s = 0
        }
     :: atomic { LAP_OF(s) < LAP(p) && stamp[AT(p)] == s && STATE(s) != REVOKED ->
#else
     :: atomic { LAP_OF(s) < LAP(p) && stamp[AT(p)] == s ->
#endif
          assert(p == tail && LAP_OF(s) == LAP(p) - 1 && STATE(s) != CLAIMED);
          stamp[AT(p)] = STAMP(LAP(p), me, CLAIMED); tail++; s = 0
        }
        body[AT(p)] = me * LAST + p;
        if
#ifndef NO_COMMIT_CAS
        :: stamp[AT(p)] != STAMP(LAP(p), me, CLAIMED) -> atomic { voidCell(AT(p), me) }
        :: atomic { stamp[AT(p)] == STAMP(LAP(p), me, CLAIMED) ->
#else
        :: atomic {
#endif
             stamp[AT(p)] = STAMP(LAP(p), 0, READY); published[p] = me * LAST + p; p++
           }
           tailHint = p;
#ifndef DEATH
           hintWriteAfterCommit(p)
#endif
        fi
     fi
  od
}

active proctype first() {
  byte p, s;
#ifdef DEATH
  { publish(1) } unless { atomic { dead -> p = 0; s = 0 } }
#ifndef NO_CLEANER_LOCK
  atomic { slotFree && sharedLocks == 0 -> succeeded = true }
#else
  atomic { slotFree -> succeeded = true }
#endif
#endif
  publish(1)
}

active proctype second() {
  byte p, s;
  publish(2)
}

#ifdef DEATH
active [2] proctype cleaner() {
  atomic { !slotFree -> dead = true; sharedLocks++ }
  voidCell(0, 1);
  voidCell(1, 1);
  atomic {
    assert(succeeded || (OWNER(stamp[0]) != 1 && OWNER(stamp[1]) != 1));
    slotFree = true; sharedLocks--
  }
}
#endif

#ifdef LOSSY
active proctype reader() {
  byte p, s, copy;
  readLossily(p, s, copy)
}

/* Ring.advanceHead in one step; gates.pml takes it apart. */
active proctype mover() {
  do
  :: atomic { tail == head + CELLS -> settle(head); head++ }
  od
}
#else
/* Head is this reader's cursor: the furthest that its gate would let head go. */
active proctype reader() {
  byte s;
  do
  :: atomic { head < LAST && TAKEN(head) -> settle(head); s = stamp[AT(head)]; assert(LAP_OF(s) == LAP(head)) }
     atomic { assert(published[head] == (STATE(s) == READY -> body[AT(head)] : 0)); s = 0; head++ }
  od
}
#endif
