/*
 * Two shared writers, whose claims are disputed, kept and revoked over laps. Every verdict on a position, a writer's or
 * a reader's, must be its fate, and an entry must be whole. By default there is a lossless reader, and these add to it:
 *
 *   LOSSY    a lossy reader, which is also a second disputer and may wake laps later
 *   DISPUTER a second disputer, of the first position
 *   STREAM   the lossless reader trusts Ring.undisputedUntil
 *   DEATH    writer 1 dies at any step, two cleaners race, and a successor takes its lane
 *   CURSORS  in place of the reader, write and overtaken, and a mover of head that has no gate to rely on
 */
#include "ring.h"

#define QUARANTINED(w, from) ((from) + (NAMED(w) + LAST * CELLS - (from)) % CELLS)
#define OTHER(me) claim[LANES + 1 - (me)]

/* SharedWriter.makeRoom. Its own claim word is idle. */
inline findLimit(me) {
#ifndef NO_HEAD_FIRST
  atomic { p < head + CELLS -> limit = head + CELLS }
#ifndef NO_QUARANTINE
  limit = (STATE(OTHER(me)) == REVOKED -> MIN(limit, QUARANTINED(OTHER(me), p)) : limit)
#endif
#else
  limit = (STATE(OTHER(me)) == REVOKED -> QUARANTINED(OTHER(me), p) : NONE);
  atomic { p < head + CELLS -> limit = MIN(limit, head + CELLS) }
#endif
}

/* The end of SharedWriter.take, and overtake, which may search or not. Raising overtaken further only helps. */
inline learnIfFirst() {
  if
  :: atomic { writeHint == p -> first = true }
  :: writeHint != p ->
#ifndef NO_OVERTAKE
     RAISE(overtaken, p);
#endif
     if
     :: s = p; firstOpen(0, s); d_step { first = (s == p); s = 0 }
#ifndef NO_SEARCH
     :: true
#else
     :: first = true
#endif
     fi
  fi
}

/* SharedWriter.commit, with survivesDispute and abandon. */
inline commit(me) {
  d_step {
    stamp[AT(p)] = READY(p, me);
    if :: claim[me] == WORD(CLAIMED, p) -> becomes(p, ENTRY) :: else fi;
#ifdef CURSORS
    assert(ALL_BELOW(p, NOT_WAITED_AT))
#endif
  }
  if
#ifndef NO_COMMIT_CAS
  :: atomic { STATE(claim[me]) != REVOKED ->
#else
  :: atomic { true ->
#endif
       claim[me] = IDLE; won[me] = false; becomes(p, ENTRY)
     }
#ifdef CURSORS
     d_step { if :: first -> writeHint = p + 1; checkWrite() :: else fi }
#endif
  :: STATE(claim[me]) == REVOKED ->
#ifndef NO_VOID_FIRST
     stamp[AT(p)] = VOID(p);
     d_step { claim[me] = IDLE; won[me] = false }
#else
     d_step { claim[me] = IDLE; won[me] = false }
     stamp[AT(p)] = VOID(p)
#endif
  fi
}

/* SharedWriter.claim and RingWriter.tryOffer, for ever. */
inline publish(me) {
  do
  :: atomic { tail < LAST -> p = tail; first = false }
     if :: p >= limit -> findLimit(me) :: else fi;
     if
     :: p >= limit ->
#ifdef CURSORS
        RAISE(overtaken, p + 1);
#endif
        d_step { if :: tail == p -> tail++; becomes(p, HOLE) :: else fi; p = 0 }
     :: else ->
#ifndef NO_CLAIM_FIRST
        claim[me] = WORD(CLAIMED, p);
#endif
        if
        :: tail != p -> d_step { claim[me] = IDLE; p = 0 }
        :: atomic { tail == p -> tail++; won[me] = true }
#ifdef NO_CLAIM_FIRST
           claim[me] = WORD(CLAIMED, p);
#endif
#ifdef CURSORS
           learnIfFirst();
#endif
           body[AT(p)] = p + 1;
           commit(me);
           d_step { p = 0; first = false }
        fi
     fi
  od
}

#ifdef DEATH
bool dead, slotFree;
byte sharedLocks;

/* Stalls.cleanUp, under the shared lock of Recovery.recover. */
active [2] proctype cleaner() {
  byte w;
  atomic { dead && !slotFree -> sharedLocks++ }
  do
  :: atomic { claim[1] == IDLE -> break }
  :: atomic { claim[1] != IDLE -> w = claim[1] }
#ifndef NO_CLEANER_VOID
     d_step {
       if
#ifndef NO_VOID_CAS
       :: STATE(w) == REVOKED -> CAS(stamp[AT(NAMED(w))], READY(NAMED(w), 1), VOID(NAMED(w)))
#else
       :: STATE(w) == REVOKED -> stamp[AT(NAMED(w))] = VOID(NAMED(w))
#endif
       :: else
       fi
     }
#endif
     d_step {
       if
#ifndef NO_CLEANER_CAS
       :: claim[1] == w ->
#else
       :: true ->
#endif
          if
          :: won[1] && fate[NAMED(w)] == 0 -> becomes(NAMED(w), (STAMPED(NAMED(w)) -> ENTRY : HOLE))
          :: else
          fi;
          claim[1] = IDLE; won[1] = false
       :: else
       fi;
       w = 0
     }
  od;
  atomic { slotFree = true; sharedLocks-- }
}

active proctype killer() {
  dead = true
}
#endif

active proctype one() {
  RING_LOCALS;
  byte limit;
  bool first;
#ifdef DEATH
  { publish(1) } unless { atomic { dead -> FORGET; p = 0; limit = 0 } }
#ifndef NO_CLEANER_LOCK
  slotFree && sharedLocks == 0;
#else
  slotFree;
#endif
#endif
  publish(1)
}

active proctype two() {
  RING_LOCALS;
  byte limit;
  bool first;
  publish(2)
}

#ifdef CURSORS
/* Ring.advanceHead where no gate is open; gates.pml has the rest of it. */
active proctype mover() {
  RING_LOCALS;
  byte goal;
  do
  :: atomic { head < tail -> if :: goal = head + 1 :: goal = tail fi }
     advanceWrite(goal);
     d_step { head = goal; goal = 0; assert(ALL_BELOW(head, FINAL)) }
  od
}
#else
#ifndef NO_REVOKED_SCAN
#define REVOKED_AHEAD(w) (STATE(w) == REVOKED && NAMED(w) >= p && NAMED(w) < undisputed)
#define LOWER_TO_REVOKED(lane) undisputed = (REVOKED_AHEAD(claim[lane]) -> NAMED(claim[lane]) : undisputed)
#else
#define LOWER_TO_REVOKED(lane) skip
#endif

/* Head is this reader's cursor: the furthest that its gate would let head go. */
active proctype lossless() {
  RING_LOCALS;
  byte undisputed;
  do
  :: if
     :: poll()
#ifdef STREAM
     /* StreamReader.readSingles */
     :: atomic { p < undisputed && MATCHES(stamp[AT(p)], p) -> w = ENTRY; assert(fate[p] == ENTRY) }
#endif
     fi;
     d_step { assert(w == HOLE || body[AT(p)] == p + 1); w = 0; p++; head = p }
#ifdef STREAM
  /* Ring.undisputedUntil. The search for write starts at head, which is as good a hint as any. */
  :: atomic { p >= undisputed && p < disputed -> undisputed = tail }
#ifndef NO_WRITE_BOUND
     firstOpen(p, undisputed);
#endif
     LOWER_TO_REVOKED(1);
     LOWER_TO_REVOKED(2)
#endif
  od
}
#endif

#ifdef LOSSY
/* LossyReader.open, once, at any position. */
active proctype lossy() {
  RING_LOCALS;
  do :: p + 1 < LAST -> p++ :: break od;
  poll();
  if
  :: atomic { w == ENTRY -> s = body[AT(p)] }
     assert(head > p || s == p + 1)
  :: else
  fi
}
#endif

#ifdef DISPUTER
/* Any other reader, once it has found position 0 named. */
active proctype disputer() {
  byte w;
  tail > 0;
  dispute(0)
}
#endif
