/* The ring's memory, and the steps of Ring and Stalls. Their callers declare RING_LOCALS. */
#include "common.h"

#define AT(p) ((p) % CELLS)
#define LAP(p) ((p) / CELLS + 1)

/* Stamp. The lanes are 1 and 2, and an exclusive writer stamps 0. */
#define LANES 2
#define VOID(p) (LAP(p) * 8)
#define READY(p, lane) (VOID(p) + 4 + (lane))
#define LAP_OF(s) ((s) / 8)
#define LANE_OF(s) ((s) % 4)
#define MATCHES(s, p) ((s) - LANE_OF(s) == READY(p, 0))
#define STAMPED(p) (LAP_OF(stamp[AT(p)]) >= LAP(p))

/* ClaimWord */
#define IDLE 0
#define CLAIMED 1
#define ASKED 2
#define KEPT 3
#define REVOKED 4
#define WORD(state, p) ((p) * 8 + (state))
#define STATE(w) ((w) % 8)
#define NAMED(w) ((w) / 8)

byte stamp[CELLS], body[CELLS], claim[LANES + 1];
byte head, tail, writeHint, disputed, overtaken;

/* Ghosts: what each position is, from the step that makes it final; and whether a lane won the position it names. */
#define ENTRY 1
#define HOLE 2
byte fate[LAST];
bool won[LANES + 1];

/* Models have four positions at most wherever these are used. */
#define ALL_BELOW(end, HOLDS) \
  (((end) < 1 || HOLDS(0)) && ((end) < 2 || HOLDS(1)) && ((end) < 3 || HOLDS(2)) && ((end) < 4 || HOLDS(3)))
#define FINAL(p) (fate[(p) % LAST] != 0)
#define NOT_WAITED_AT(p) (STAMPED(p) || overtaken > (p))

#define RING_LOCALS byte p, s, w, l
#define FORGET s = 0; w = 0; l = 0

inline becomes(at, what) {
  assert(fate[at] == 0 || fate[at] == what); fate[at] = what
}

#ifndef NO_LATER_LAP
#define IN_TIME(lane, at) (stamp[AT(at)] == READY(at, lane) || LAP_OF(stamp[AT(at)]) > LAP(at))
#else
#define IN_TIME(lane, at) (stamp[AT(at)] == READY(at, lane))
#endif

/* Stalls.decide. Leaves the claim word in w. */
inline decide(lane, at) {
  if
  :: atomic { claim[lane] != WORD(ASKED, at) -> w = claim[lane] }
  :: claim[lane] == WORD(ASKED, at) ->
     w = (IN_TIME(lane, at) -> KEPT : REVOKED);
     d_step {
       if
#ifndef NO_KEPT
       :: claim[lane] == WORD(ASKED, at) ->
#else
       :: claim[lane] == WORD(ASKED, at) && w == REVOKED ->
#endif
          claim[lane] = WORD(w, at);
          if :: won[lane] -> becomes(at, (w == KEPT -> ENTRY : HOLE)) :: else fi
       :: else
       fi;
       w = 0
     }
     w = claim[lane]
  fi
}

/* Stalls.dispute. Patience may run out at any moment. */
inline ask(lane, at) {
  d_step { CAS(claim[lane], WORD(CLAIMED, at), WORD(ASKED, at)); w = 0 }
  decide(lane, at)
}

inline dispute(at) {
#ifndef NO_DISPUTED_FIRST
  RAISE(disputed, at + 1);
#endif
  ask(1, at);
  ask(2, at);
#ifdef NO_DISPUTED_FIRST
  RAISE(disputed, at + 1);
#endif
}

#define NAMES(lane, at) (claim[lane] == WORD(CLAIMED, at) || claim[lane] == WORD(ASKED, at))

/*
 * Ring.poll of position p, once tail has passed it. Leaves ENTRY or HOLE in w, or 0 for OVERRUN. A wait that ends with
 * the stamp equals a later call.
 */
inline poll() {
  atomic { p < tail -> s = stamp[AT(p)] }
  if
  :: LAP_OF(s) < LAP(p) ->
     d_step { w = NAMES(1, p); s = 0 }
     w = w || NAMES(2, p);
     if :: w -> dispute(p) :: else fi;
     d_step { s = stamp[AT(p)]; w = 0 }
  :: else
  fi;
  if
  :: atomic { MATCHES(s, p) && p >= disputed -> FORGET; w = ENTRY }
  :: MATCHES(s, p) && p < disputed ->
     /* Stalls.judgeReady */
     decide(LANE_OF(s), p);
     d_step {
#if defined(NO_RELOAD)
       w = (w != WORD(REVOKED, p) -> ENTRY : HOLE);
#elif defined(NO_REVOKED_TEST)
       w = (stamp[AT(p)] == s -> ENTRY : HOLE);
#else
       w = (w != WORD(REVOKED, p) && stamp[AT(p)] == s -> ENTRY : HOLE);
#endif
       s = 0
     }
  :: atomic { !MATCHES(s, p) -> FORGET; w = HOLE }
  fi;
  d_step {
#ifndef NO_HOLE_RECHECK
    w = (w == HOLE && head > p -> 0 : w);
#endif
    assert(w == 0 || w == fate[p])
  }
}

/* Stalls.isOpen, of the claim word in w, if that names a position in a range. Leaves w IDLE if it is not open. */
inline keepIfOpen(lane, from, to) {
  d_step {
    w = claim[lane];
#ifndef NO_ASKED_IS_OPEN
    w = (NAMED(w) >= from && NAMED(w) < to && (STATE(w) == CLAIMED || STATE(w) == ASKED) -> w : IDLE)
#else
    w = (NAMED(w) >= from && NAMED(w) < to && STATE(w) == CLAIMED -> w : IDLE)
#endif
  }
  if
  :: STATE(w) == CLAIMED && STAMPED(NAMED(w)) ->
#ifndef NO_ASKED_RECHECK
     w = (claim[lane] == WORD(ASKED, NAMED(w)) -> w : IDLE)
#else
     w = IDLE
#endif
  :: else
  fi
}

/* Stalls.firstOpen. Lowers end. */
inline firstOpen(from, end) {
  keepIfOpen(1, from, end);
  d_step { end = (w == IDLE -> end : NAMED(w)); w = 0 }
  keepIfOpen(2, from, end);
  d_step { end = (w == IDLE -> end : NAMED(w)); w = 0 }
}

/* After a store to write. Head and joiners trust that all is final below it, and writers that no reader waits there. */
inline checkWrite() {
  assert(ALL_BELOW(writeHint, FINAL));
  assert(ALL_BELOW(writeHint, NOT_WAITED_AT))
}

/* Ring.advanceWrite and Stalls.settleAll */
inline advanceWrite(end) {
  s = writeHint;
  if
  :: s < end ->
     for (l : 1 .. LANES) {
       keepIfOpen(l, s, end);
       if
       :: atomic { w != IDLE -> p = NAMED(w); w = 0 }
          if :: !STAMPED(p) -> dispute(p) :: else fi;
#ifndef NO_SETTLING_DECISION
          decide(l, p);
#endif
          d_step { p = 0; w = 0 }
       :: else
       fi
     }
     atomic {
       FORGET;
#ifndef NO_OVERTAKEN_FIRST
       RAISE(overtaken, end)
#endif
     }
     d_step { RAISE(writeHint, end); checkWrite() }
  :: else -> s = 0
  fi
}
