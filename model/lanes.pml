/*
 * One spare lane, which two publishers take, use and give up, or die with. Each has a successor under the same client
 * number. A cleaner and a sweeper pause anywhere. No lane has two writers, is cleaned under a live one, or is lost.
 */
#include "common.h"

#define CLIENTS 2

byte owner;                     /* the lane's owner word */
bool scanned;                   /* its bit in the bitmap */
bool dirty;                     /* it has a claim or a run */
bool role[CLIENTS + 1], held[CLIENTS + 1];
byte shared[CLIENTS + 1];       /* the cleaners' locks */
byte writer;                    /* ghost: the live client that uses the lane */

#define UNLOCKED(c) (!held[c] && shared[c] == 0)

/* LaneTable.freeSpares */
inline freeSpares(c) {
  if
  :: scanned && owner == c -> atomic { assert(!dirty && writer == 0); owner = 0 }
  :: else
  fi
}

/* A death is possible after each store: it drops the lock, and leaves the rest. */
#define MAY_DIE if :: true :: goto dies fi

active [CLIENTS] proctype publisher() {
  byte me = _pid + 1;
opens:
#ifndef NO_CLEANER_LOCK
  atomic { UNLOCKED(me) && !role[me] -> held[me] = true }
#else
  atomic { !held[me] && !role[me] -> held[me] = true }
#endif
  role[me] = true;
  freeSpares(me);
  MAY_DIE;
  /* LaneTable.takeSpare */
  if
  :: owner == 0 ->
#ifndef NO_ENABLE_FIRST
     scanned = true;
#endif
     if
#ifndef NO_OWNER_CAS
     :: atomic { owner == 0 ->
#else
     :: atomic { true ->
#endif
          assert(writer == 0 && !dirty); owner = me; writer = me
        }
        MAY_DIE;
        scanned = true;
        dirty = true;
        MAY_DIE;
        atomic { dirty = false; writer = 0 }
     :: else
     fi
  :: else
  fi;
  /* Recovery.release, by the client itself */
  freeSpares(me);
  MAY_DIE;
  role[me] = false;
dies:
  atomic {
    assert(owner != me || scanned);
    held[me] = false; writer = (writer == me -> 0 : writer)
  }
  goto opens
}

/* Recovery.recover and LaneTable.cleanUp */
active [2] proctype cleaner() {
  byte c;
  do
  :: atomic { if :: !held[1] -> c = 1 :: !held[2] -> c = 2 fi; shared[c]++ }
     if
     :: role[c] ->
        if
        :: scanned && owner == c ->
           atomic { assert(writer == 0); dirty = false }
#ifdef NO_OWNER_KEPT
           CAS(owner, c, 0)
#endif
        :: else
        fi;
        role[c] = false
     :: else
     fi;
     atomic { shared[c]--; c = 0 }
  od
}

/* LaneTable.freeAbandonedSpares */
active proctype sweeper() {
  byte c;
  do
  :: atomic { scanned && owner != 0 -> c = owner }
     if
     :: !role[c] ->
#ifndef NO_SWEEPER_LOCK
        atomic { UNLOCKED(c) -> held[c] = true }
#endif
        if
#ifndef NO_ROLE_RECHECK
        :: role[c]
        :: else -> freeSpares(c)
#else
        :: freeSpares(c)
#endif
        fi;
#ifndef NO_SWEEPER_LOCK
        held[c] = false
#endif
     :: else
     fi;
     c = 0
  od
}
