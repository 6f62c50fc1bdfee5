/*
 * Two sleepers and their publishers: two shared ones, or with EXCLUSIVE one whose commit waits in a store buffer.
 * Once a publish has returned, no sleeper lies in a long sleep, unwoken, without having seen it. That holds in every
 * state, so also while another publisher is paused or dead half-way through waking.
 *
 * A socket is one bit here. SleepStepTest covers a subscriber that moves from one listener to another.
 */
#include "common.h"

#define SLEEPERS 2
#define MESSAGES 2

byte tail, word, ticket[SLEEPERS];
bool byteSent[SLEEPERS];
bool buffered;

byte returned;                  /* ghost: the end of the last publish that has returned */
byte asleepAt[SLEEPERS] = NONE; /* ghost: the position of a sleeper in a long sleep */

#define NOT_MISSED(s) (asleepAt[s] == NONE || byteSent[s] || asleepAt[s] >= returned)

/* PublisherClient.announce and Waker.wakeSleepers */
inline wakeSleepers() {
  w = word;
  if
  :: w % 2 == 1 ->
#ifdef NO_RING_FIRST
     CAS(word, w, w - 1);
#endif
     !buffered;     /* a system call drains the store buffer */
     for (s : 0 .. SLEEPERS - 1) {
       t = ticket[s];
       if
       :: t != 0 ->
          byteSent[s] = true;
#ifndef NO_TICKET_CAS
          atomic { CAS(ticket[s], t, 0); t = 0 }
#else
          ticket[s] = 0
#endif
       :: else
       fi
     }
#ifndef NO_RING_FIRST
     CAS(word, w, w - 1)
#endif
  :: else
  fi;
  atomic { RAISE(returned, end); w = 0; s = 0; end = 0; assert(NOT_MISSED(0) && NOT_MISSED(1)) }
}

#ifdef EXCLUSIVE
active proctype publisher() {
  byte w, s, t, end;
  do
  :: atomic { !buffered && tail < MESSAGES -> buffered = true; end = tail + 1 }
     wakeSleepers()
  od
}

active proctype storeBuffer() {
  do
  :: atomic { buffered -> tail++; buffered = false }
  od
}
#else
active [MESSAGES] proctype publisher() {
  byte w, s, t, end;
  atomic { tail++; end = tail }
  wakeSleepers()
}
#endif

/* Sleeper.sleep and Sleepers.announce. The second sleeper sleeps only once. */
proctype sleeper(byte me; byte sleeps) {
  byte position, tickets;
  do
  :: byteSent[me] -> byteSent[me] = false     /* Waiter.prepare may take in any wake-up from before the announcement */
  :: atomic { tickets < sleeps -> tickets++; ticket[me] = tickets }
#ifndef NO_GROWING_WORD
     word = (word + 2) | 1;
#else
     word = 1;
#endif
#if defined(EXCLUSIVE) && !defined(NO_SHORT_SLEEP)
     /* The short sleep, which is taken to outlast a store buffer, and the look after it. */
     !buffered;
#endif
     if
#ifndef NO_SECOND_LOOK
     :: atomic { position < tail -> position = tail }
        ticket[me] = 0
     :: atomic { position >= tail ->
#else
     :: atomic {
#endif
          asleepAt[me] = position; assert(NOT_MISSED(me))
        }
        atomic { byteSent[me] -> asleepAt[me] = NONE; position = tail }
     fi
  od
}

init {
  atomic { run sleeper(0, 3); run sleeper(1, 1) }
}
