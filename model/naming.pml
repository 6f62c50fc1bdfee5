/*
 * Three clients join a group of one name, each creating it if it finds none, while a fourth deletes it. There is never
 * more than one group of that name, and none is deleted under a member.
 */
#include "common.h"

#define CLIENTS 3   /* client n creates in slot n */

#define FREE 0
#define CREATING 2
#define NAMING 3
#define GROUP 5
#define STATE(c) ((c) % 8)
#define NEXT(c, state) (((c) / 8 + 1) * 8 + (state))
#define IS_GROUP(slot) (STATE(control[slot]) == GROUP)

byte control[CLIENTS];
byte member[CLIENTS] = NONE;
byte joined[CLIENTS] = NONE;    /* ghost */

/* SubscriptionTable.find. Leaves slot at CLIENTS if there is no group. */
inline find() {
  do
  :: atomic { slot < CLIENTS && IS_GROUP(slot) -> c = control[slot]; break }
  :: atomic { slot < CLIENTS && !IS_GROUP(slot) -> slot++ }
  :: slot == CLIENTS -> break
  od
}

/* Joiner.join, one attempt. */
active [CLIENTS] proctype client() {
  byte slot, c, naming;
  find();
  if
  :: slot < CLIENTS ->
     /* Joiner.enter */
     member[_pid] = slot;
     atomic {
       if
       :: control[slot] == c ->
#ifndef NO_ENTRY_VERSION
          control[slot] = NEXT(c, GROUP);
#endif
          joined[_pid] = slot
       :: else -> member[_pid] = NONE
       fi;
       slot = 0; c = 0
     }
  :: else ->
     /* SubscriptionTable.name. Nobody else touches a slot that is CREATING. */
     atomic { member[_pid] = _pid; slot = 0 }
     atomic { naming = NEXT(control[_pid], NAMING); control[_pid] = naming }
     do
     :: atomic { slot < CLIENTS && (slot == _pid || STATE(control[slot]) < NAMING) -> slot++ }
     :: atomic { slot < CLIENTS && slot != _pid && STATE(control[slot]) == NAMING ->
#ifndef NO_OVERRULING
          control[slot] = NEXT(control[slot], CREATING);
#endif
          slot++
        }
     :: atomic { slot < CLIENTS && IS_GROUP(slot) -> naming = 0; break }
     :: slot == CLIENTS -> break
     od;
     atomic {
       if
#ifndef NO_NAMING_CAS
       :: control[_pid] == naming ->
#else
       :: naming != 0 ->
#endif
          assert(!IS_GROUP(0) && !IS_GROUP(1) && !IS_GROUP(2));
          control[_pid] = NEXT(naming, GROUP); joined[_pid] = _pid
       :: else -> member[_pid] = NONE; control[_pid] = NEXT(control[_pid], FREE)
       fi;
       slot = 0; naming = 0
     }
  fi;
  atomic { joined[_pid] = NONE; member[_pid] = NONE }
}

/* Joiner.delete. It blocks where the code refuses. */
active proctype deleter() {
  byte slot, c;
  find();
  slot < CLIENTS;
  member[0] != slot;
  member[1] != slot;
  member[2] != slot;
  atomic {
    control[slot] == c;
    assert(joined[0] != slot && joined[1] != slot && joined[2] != slot);
    control[slot] = NEXT(c, FREE)
  }
}
