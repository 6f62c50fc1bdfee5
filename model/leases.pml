/*
 * Two workers of one group. The first dies at any step, and CLEANERS race to release its leases. The handler of job 0
 * publishes one more job. With DRAIN, an observer asks whether all work is done. retries.pml has handlers that throw.
 */
#include "common.h"

#define LEASES 2
#define JOBS 2

#define FREE 0
#define IDLE 1
#define TAKING 2
#define HELD 3
#define ORPHAN 4
#define STATE(c) ((c) % 8)
#define OWNER(c) ((c) / 8 % 4)
#define VERSION(c) ((c) / 32)
#define NEXT(c, owner, state) ((VERSION(c) + 1) * 32 + (owner) * 8 + (state))
#define PROMOTED(c) ((c) - TAKING + HELD)

#define TAKE(p, lease) ((p) * 4 + (lease) + 1)
#define POSITION(t) ((t) / 4)
#define TAKER(t) ((t) % 4 - 1)

#ifndef NO_HAZARD_VERSION
#define HAZARD(c, p) (VERSION(c) * 4 + (p) + 1)
#else
#define HAZARD(c, p) ((p) + 1)
#endif
#define PROTECTED(p) (cursor <= p || finished[p] || hazard[0] % 4 == p + 1 || hazard[1] % 4 == p + 1)
#define ALL_PROTECTED (PROTECTED(0) && PROTECTED(1))

short control[LEASES];
byte position[LEASES], hazard[LEASES];
byte take, cursor, announcements;
byte tail = FIRST_JOBS;
bool dead;

bool finished[JOBS];    /* ghost */
byte runner[JOBS];      /* ghost: who last began each job */

/* LeaseTable.isNamedByTake */
inline lookAtTake(l, named) {
  named = position[l];
  named = (take == TAKE(named + 1, l))
}

/* LeaseTable.release and discard */
inline release(l, client) {
  do
  :: atomic { OWNER(control[l]) != client -> break }
  :: atomic { OWNER(control[l]) == client -> c = control[l]; x = (STATE(c) == HELD) }
#ifndef NO_TAKER_CHECK
     if
     :: STATE(c) == TAKING -> lookAtTake(l, x)
     :: else
     fi;
#endif
     if
     :: atomic { x -> CAS(control[l], c, NEXT(c, 0, ORPHAN)); c = 0; x = 0 }
     :: atomic { !x -> x = hazard[l] }
        if
#ifndef NO_CONTROL_RECHECK
        :: atomic { control[l] != c -> c = 0; x = 0 }
        :: control[l] == c ->
#else
        :: true ->
#endif
           atomic { CAS(hazard[l], x, 0); x = 0; assert(ALL_PROTECTED) }
           atomic { CAS(control[l], c, NEXT(c, 0, FREE)); c = 0 }
        fi
     fi
  od
}

/* LeaseTable.finish */
inline finish(done) {
#ifdef NO_STATE_FIRST
  atomic { hazard[lease] = 0; assert(ALL_PROTECTED) }
#endif
  atomic { control[lease] = NEXT(control[lease], me, IDLE); finished[p] = finished[p] || done; p = 0; t = 0 }
  atomic { hazard[lease] = 0; assert(ALL_PROTECTED) }
}

/* Worker.deliver */
inline deliver() {
  atomic {
    p = position[lease];
    assert(!finished[p] && (runner[p] == 0 || (runner[p] == 1 && dead)) && hazard[lease] % 4 == p + 1);
    runner[p] = me
  }
  tail = JOBS;
  finish(true)
}

/* The promotion in LeaseTable.advance */
inline promoteLastTaker() {
  if
  :: atomic { TAKER(t) >= 0 && STATE(control[TAKER(t)]) == TAKING -> c = control[TAKER(t)] }
     if
#ifndef NO_POSITION_CHECK
     :: atomic { position[TAKER(t)] != p - 1 -> c = 0 }
     :: position[TAKER(t)] == p - 1 ->
#else
     :: true ->
#endif
        atomic { CAS(control[TAKER(t)], c, PROMOTED(c)); c = 0 }
     fi
  :: TAKER(t) < 0 || STATE(control[TAKER(t)]) != TAKING
  fi
}

/* Worker.takeNext and LeaseTable.tryTake. The look at take here is the one that validates the copy of the cell. */
inline takeNext() {
  atomic { t = take; p = POSITION(t) }
  atomic { RAISE(cursor, p); assert(ALL_PROTECTED) }
  if
  :: atomic { p >= tail -> t = 0; p = 0 }
  :: p < tail ->
     hazard[lease] = HAZARD(NEXT(control[lease], me, TAKING), p);
     position[lease] = p;
     control[lease] = NEXT(control[lease], me, TAKING);
#ifndef NO_PROMOTION
     promoteLastTaker();
#endif
     if
     :: atomic { take == t -> take = TAKE(p + 1, lease); t = 0 }
        control[lease] = control[lease] - STATE(control[lease]) + HELD;
        atomic { RAISE(cursor, p + 1); assert(ALL_PROTECTED) }
        deliver()
     :: take != t -> finish(false)
     fi
  fi
}

/* LeaseTable.acquire, inside a step. */
inline acquire() {
  lease = (STATE(control[0]) == FREE -> 0 : 1);
  control[lease] = NEXT(control[lease], me, IDLE)
}

#define HAS_WORK (POSITION(take) < tail || POSITION(take) > cursor)

active proctype mortal() {
  byte me = 1, lease, t, p;
  short c;
  {
    atomic { acquire() }
    do
    :: HAS_WORK -> takeNext()
    od
  } unless { atomic { dead -> lease = 0; t = 0; p = 0; c = 0 } }
}

active proctype survivor() {
  byte me = 2, lease = NONE, t, p, x, seen;
  short c;
  do
  :: atomic { HAS_WORK && lease == NONE -> acquire() }
  :: HAS_WORK && lease != NONE -> takeNext()
  :: /* Worker.findJob. At most one lease is ever an orphan here, so the search is one step. */
     atomic { announcements != seen -> t = announcements }
     if
     :: atomic { STATE(control[0]) == ORPHAN || STATE(control[1]) == ORPHAN ->
          t = (STATE(control[0]) == ORPHAN -> 0 : 1);
          control[t] = NEXT(control[t], me, HELD);
          /* Its idle lease has no hazard and no other writer. */
          if :: lease != NONE -> control[lease] = NEXT(control[lease], 0, FREE) :: else fi;
          lease = t; t = 0
        }
        deliver()
     :: atomic { STATE(control[0]) != ORPHAN && STATE(control[1]) != ORPHAN -> seen = t; t = 0 }
     fi
  :: timeout ->
     assert(finished[0] && finished[1] && cursor == JOBS && hazard[0] == 0 && hazard[1] == 0);
     assert(OWNER(control[0]) != 1 && OWNER(control[1]) != 1);
     break
  od
}

/* Recovery.releaseSubscriber */
active [CLEANERS] proctype cleaner() {
  byte l, x;
  short c;
  dead = true;
  for (l : 0 .. LEASES - 1) {
    release(l, 1)
  }
#ifndef NO_ANNOUNCEMENT
  announcements++
#endif
}

#ifdef DRAIN
/* Drain.isDone and LeaseTable.countJobs. An observer that would answer no blocks instead. */
active proctype drain() {
  byte end, l, x;
  end = tail;
#ifndef NO_TAKE_FIRST
  POSITION(take) >= end;
#endif
  for (l : 0 .. LEASES - 1) {
    if
    :: STATE(control[l]) == TAKING -> lookAtTake(l, x); !x
    :: STATE(control[l]) < TAKING
    fi;
    STATE(control[l]) < HELD
  }
#ifdef NO_TAKE_FIRST
  POSITION(take) >= end;
#endif
  atomic {
#ifndef NO_TAIL_RECHECK
    tail == end;
#endif
    assert(finished[0] && finished[1])
  }
}
#endif
