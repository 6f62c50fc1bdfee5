/* The ring's memory, and the steps of class Ring that several models share. */
#include "common.h"

#define CELLS 2
#define AT(p) ((p) % CELLS)
#define LAP(p) ((p) / CELLS + 1)

#define VOID 0
#define CLAIMED 1
#define READY 2
#define REVOKED 3
#define STAMP(lap, owner, state) ((lap) * 16 + (owner) * 4 + (state))
#define LAP_OF(s) ((s) / 16)
#define OWNER(s) ((s) / 4 % 4)
#define STATE(s) ((s) % 4)

#define TAKEN(p) (LAP_OF(stamp[AT(p)]) >= LAP(p))
#define FILLING(p) (LAP_OF(stamp[AT(p)]) == LAP(p) && STATE(stamp[AT(p)]) == CLAIMED)
#define CLAIM_BELOW(c, p) (STATE(stamp[c]) == CLAIMED && (LAP_OF(stamp[c]) - 1) * CELLS + c < (p))
#define FINAL_BELOW(p) ((p) <= tail && !CLAIM_BELOW(0, p) && !CLAIM_BELOW(1, p))

byte stamp[CELLS], body[CELLS];
byte head, tailHint, writeHint;

byte tail;              /* ghost: the first position not taken */
byte published[LAST];   /* ghost: what was committed at each position, or 0 */

/* Ring.settle, inside a step. Patience may run out at any moment. A CAS that fails equals a later call. */
inline settle(p) {
  stamp[AT(p)] = (FILLING(p) -> stamp[AT(p)] | REVOKED : stamp[AT(p)])
}

/* Ring.voidCell */
inline voidCell(c, owner) {
  stamp[c] = (OWNER(stamp[c]) == owner -> STAMP(LAP_OF(stamp[c]), 0, VOID) : stamp[c])
}

/* The end of SharedWriter.commit, with p just past the entry. */
inline hintWriteAfterCommit(p) {
  if
#ifndef NO_HINT_TEST
  :: writeHint != p - 1
  :: writeHint == p - 1 ->
#else
  :: true ->
#endif
     atomic { writeHint = p; assert(FINAL_BELOW(writeHint)) }
  fi
}

/* LossyReader, from position 0. */
inline readLossily(p, s, copy) {
  do
  :: atomic { p < LAST && TAKEN(p) -> settle(p); s = stamp[AT(p)] }
     if
     :: atomic { LAP_OF(s) > LAP(p) -> assert(head > p); p = head; s = 0 }
#ifdef SHARED
     :: atomic { LAP_OF(s) == LAP(p) && STATE(s) != READY -> assert(published[p] == 0); p++; s = 0 }
#endif
     :: s == STAMP(LAP(p), 0, READY) ->
#if defined(NO_LOAD_FENCE)
        s = head;       /* the load of head overtakes the copy */
        atomic { copy = body[AT(p)];
#elif defined(NO_HEAD_CHECK)
        copy = body[AT(p)];
        atomic { s = (stamp[AT(p)] == s -> p : p + 1);  /* the stamp as the sequence lock */
#else
        copy = body[AT(p)];
        atomic { s = head;
#endif
          assert(s > p || copy == published[p]);
          p = MAX(p + 1, s); s = 0; copy = 0
        }
     fi
  od
}
