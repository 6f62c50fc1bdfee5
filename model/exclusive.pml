/*
 * The exclusive writer, which fills a cell under the stamp of the lap before and stores tail last, against a lossy
 * reader. It dies at any step, any number of times. Its successor is exclusive or shared, and one cleaner comes late.
 */
#define CELLS 2
#include "ring.h"

bool dead, exclusive = true;

/* Ring.tail */
inline findTail(t) {
  t = tail;
#ifndef NO_STAMP_IN_TAIL
  t = t + (stamp[AT(t)] == READY(t, 0))
#endif
}

inline stampIt(lane) {
  d_step { assert(fate[p] == 0); stamp[AT(p)] = READY(p, lane); fate[p] = ENTRY }
}

/* RingWriter.tryOffer and ExclusiveWriter.commit */
inline publishAlone() {
  findTail(p);
  do
  :: p < LAST && p < head + CELLS ->
#if defined(NO_RELEASE)
     stampIt(0);            /* the stamp overtakes the body */
     body[AT(p)] = p + 1;
#else
     body[AT(p)] = NONE;    /* half written */
     body[AT(p)] = p + 1;
#ifdef NO_STAMP_FIRST
     tail = p + 1;
#endif
     stampIt(0);
#endif
     d_step { p++; assert(tail <= p); tail = p }
  od
}

/* A shared writer that nobody disputes; shared.pml takes it apart. It trusts the word tail. */
inline publishShared() {
  do
  :: atomic { tail < LAST && tail < head + CELLS -> p = tail; claim[1] = WORD(CLAIMED, p); tail++ }
     body[AT(p)] = p + 1;
     stampIt(1);
     claim[1] = IDLE
  od
}

active proctype writer() {
  byte p;
  do
  :: { publishAlone() } unless { atomic { dead -> p = 0; dead = false } }
#ifndef NO_TAIL_REPAIR
     /* Ring.cleanUpExclusive, which whoever opens the next publisher runs first. */
     findTail(p);
     d_step { RAISE(tail, p); p = 0 }
#endif
     if :: true :: atomic { exclusive = false; dead = false; break } fi
  od;
  publishShared()
}

active proctype lateCleaner() {
  byte p;
  findTail(p);
#ifndef NO_REPAIR_CAS
  RAISE(tail, p)
#else
  tail = p
#endif
}

active proctype environment() {
  do
  :: atomic { exclusive -> dead = true }
  :: atomic { head < LAST && fate[head] != 0 -> head++ }
  od
}

/* Ring.look and LossyReader.open */
active proctype reader() {
  byte p, s, copy;
  do
  :: atomic { p < LAST && LAP_OF(stamp[AT(p)]) > LAP(p) -> assert(head > p); p = head }
  /* A position that is taken, named by nobody and without a stamp would be a hole, and there are none here. */
  :: atomic { p < tail && !NAMES(1, p) -> assert(STAMPED(p)) }
  :: p < LAST && MATCHES(stamp[AT(p)], p) ->
#if defined(NO_LOAD_FENCE)
     s = head;              /* the load of head overtakes the copy */
     atomic { copy = body[AT(p)];
#elif defined(NO_HEAD_CHECK)
     copy = body[AT(p)];
     atomic { s = (MATCHES(stamp[AT(p)], p) -> p : p + 1);  /* the stamp as the sequence lock */
#else
     copy = body[AT(p)];
     atomic { s = head;
#endif
       assert(s > p || copy == p + 1);
       p = MAX(p + 1, s); s = 0; copy = 0
     }
  od
}
