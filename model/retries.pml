/*
 * What happens to a job of leases.pml once it fails. Two workers, of which the first dies at any step; handlers throw
 * FAILURES times in all, and one waiting job is the group's limit. With DISCARD an operator gives up job 0, and with
 * LIST one copies a failing job. Taking a new job is one step here, and no lease is ever idle.
 */
#include "common.h"

#define LEASES 2
#define JOBS 2
#define OPERATOR 3

#define FREE 0
#define HELD 3
#define ORPHAN 4
#define STATE(c) ((c) % 8)
#define OWNER(c) ((c) / 8 % 4)
#define NEXT(c, owner, state) (((c) / 32 + 1) * 32 + (owner) * 8 + (state))

short control[LEASES];
byte position[LEASES];
bool hazard[LEASES], backingOff[LEASES];
byte next, announcements, failures;
bool dead;

bool finished[JOBS];    /* ghost: done or discarded */

/* LeaseTable.finish, as one step: leases.pml covers the order of its two stores. */
inline finish(l) {
  atomic {
    assert(hazard[l] && !finished[position[l]]);
    finished[position[l]] = true; control[l] = NEXT(control[l], 0, FREE); hazard[l] = false; l = 0
  }
}

/* Worker.deliver. A back-off is stored only by the lease's owner. */
inline deliver() {
  if
  :: atomic { failures < FAILURES -> failures++; assert(hazard[l] && !finished[position[l]]) }
     if :: backingOff[l] = true :: skip fi;
     atomic { control[l] = NEXT(control[l], 0, ORPHAN); l = 0 }
#ifndef NO_FAILURE_ANNOUNCEMENT
     announcements++
#endif
  :: finish(l)
  fi
}

/* One lease's share of Retries.findDue. A back-off ends at any time. */
inline look(lease) {
  atomic {
    if
    :: STATE(control[lease]) == ORPHAN ->
       waiting = true;
       if
       :: backingOff[lease]
       :: backingOff[lease] = false; l = lease; c = control[lease]
       fi
    :: else
    fi
  }
}

#ifndef NO_TIMER
#define NEEDS_SEARCH (announcements != seen || waiting)
#else
#define NEEDS_SEARCH (announcements != seen)
#endif

/* Worker.findJob. A worker that can take no branch is asleep. */
inline work() {
  do
  :: atomic { NEEDS_SEARCH -> a = announcements; waiting = false }
     look(0);
     look(1);
#ifdef NO_COUNT_FIRST
     a = announcements;
#endif
     if
     :: atomic { c == 0 -> seen = a; a = 0 }
     :: atomic { c != 0 && control[l] != c -> c = 0; l = 0; a = 0 }
     :: atomic { c != 0 && control[l] == c -> control[l] = NEXT(c, me, HELD); c = 0; a = 0 }
        deliver()
     fi
  :: atomic { announcements == seen && !waiting && next < JOBS ->
       l = (STATE(control[0]) == FREE -> 0 : 1);
       control[l] = NEXT(control[l], me, HELD); position[l] = next; hazard[l] = true; next++
     }
     deliver()
  od
}

active proctype mortal() {
  byte me = 1, l, a, seen;
  bool waiting;
  short c;
  { work() } unless { atomic { dead -> l = 0; a = 0; seen = 0; waiting = false; c = 0 } }
}

active proctype survivor() {
  byte me = 2, l, a, seen;
  bool waiting;
  short c;
  work()
}

/* Recovery.releaseSubscriber, or nothing: the first worker may live. */
active proctype cleaner() {
  if
  :: dead = true;
     atomic {
       control[0] = (OWNER(control[0]) == 1 -> NEXT(control[0], 0, ORPHAN) : control[0]);
       control[1] = (OWNER(control[1]) == 1 -> NEXT(control[1], 0, ORPHAN) : control[1])
     }
     announcements++
  :: skip
  fi
}

active proctype observer() {
  timeout -> assert(finished[0] && finished[1] && !hazard[0] && !hazard[1])
}

#ifdef DISCARD
/* Worker.discard of job 0, which is in lease 0. An operator who would be refused blocks instead. */
active proctype operator() {
  byte l;
  short c;
  atomic { STATE(control[0]) == ORPHAN -> c = control[0] }
  position[0] == 0;
#ifdef NO_DISCARD_ADOPTION
  /* As cleaners free the job of a deleted group. */
  hazard[0] = false;
  atomic { control[0] == c -> control[0] = NEXT(c, 0, FREE); finished[0] = true }
#else
  atomic {
#ifndef NO_ADOPTION_VERSION
    control[0] == c;
#else
    STATE(control[0]) == ORPHAN;
#endif
    control[0] = NEXT(control[0], OPERATOR, HELD); c = 0;
    assert(position[0] == 0)
  }
  finish(l);
  announcements++
#endif
}
#endif

#ifdef LIST
/* FailingJobs.read of lease 0 */
active proctype lister() {
  byte p;
  bool whole;
  short c;
  atomic { STATE(control[0]) >= HELD -> c = control[0] }
  p = position[0];
  whole = hazard[0] && position[0] == p;
  atomic {
#ifndef NO_COPY_RECHECK
    control[0] == c;
#endif
    assert(whole); p = 0; c = 0
  }
}
#endif
