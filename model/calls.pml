/*
 * A caller sends calls through one slot to two servers, which may die at any step. Any call that was ever sent may reach
 * any server at any time, which covers the group's second delivery and the mailbox. No call runs twice, or after it was
 * reported as not started; a handler reads its own request; and a reply reaches its own call, even from a server that
 * has died since.
 */
#include "common.h"

#define SERVERS 2

#define WITHDRAWN 0
#define RUNNING 1
#define DEFERRED 2
#define WORD(sequence, server, state) ((sequence) * 16 + (server) * 4 + (state))
#define SEQUENCE(word) ((word) / 16)
#define SERVER(word) ((word) / 4 % 4)
#define STATE(word) ((word) % 4)

byte take;
byte request;
byte reply;
byte replied;               /* the reply's sequence */
byte sent;                  /* the last sequence that was published */
bool dead[SERVERS];
bool ran[LAST + 1];         /* ghost */
bool notStarted[LAST + 1];  /* ghost: what the caller has reported */

/* Call.withdraw */
inline withdraw() {
  atomic {
#ifdef NO_WITHDRAW_CAS
    settled = true;
#else
    settled = take == seen;
#endif
    take = (settled -> WORD(n, 0, WITHDRAWN) : take)
  }
}

active proctype caller() {
  byte n, seen;
  bool settled, answered;
  do
  :: n < LAST ->
     /* Call.start */
     n++;
     request = n;
     sent = n;
     settled = false;
     do
     :: settled -> break
     :: !settled ->
        answered = replied == n;
        if
        :: answered ->
           /* Call.collect */
           assert(reply == n);
           settled = true
        :: else ->
           /* Call.review, Call.finish and Call.tryReclaim. The time may be up whenever this runs. */
           seen = take;
           if
           :: SEQUENCE(seen) == n - 1 ->
              withdraw();
              if
              :: atomic { settled -> assert(!ran[n]); notStarted[n] = true }
              :: else
              fi
           :: SEQUENCE(seen) == n && STATE(seen) == DEFERRED -> withdraw()
#ifdef NO_LINGERING
           :: SEQUENCE(seen) == n -> settled = true
#endif
           :: SEQUENCE(seen) == n && dead[SERVER(seen)] ->
#ifndef NO_SECOND_LOOK
              answered = replied == n;
#endif
              if
              :: answered
              :: else -> assert(replied != n); CAS(take, seen, WORD(n, 0, WITHDRAWN)); settled = true
              fi
           :: skip
           fi;
           seen = 0
        fi
     od
  od
}

/* Link.commit, after the reply's bytes. */
inline answer() {
#ifdef NO_BYTES_FIRST
  replied = n;
  reply = n
#else
  reply = n;
  replied = n
#endif
}

#define ME (_pid - 1)

active [SERVERS] proctype server() provided (!dead[_pid - 1]) {
  byte n, seen, deferred;
  bool won;
  do
  :: atomic { sent > 0 -> select(n : 1 .. sent) }
     /* Dispatcher.start, or Watch.look */
     seen = take;
     atomic {
#if defined(NO_TAKE_CAS)
       won = SEQUENCE(seen) == n - 1;
#elif defined(NO_SEQUENCE)
       won = take == seen;
#else
       won = SEQUENCE(seen) == n - 1 && take == seen;
#endif
       take = (won -> WORD(n, ME, RUNNING) : take);
       seen = 0
     }
     if
     :: won ->
        /* Exchange.run */
        atomic { assert(!ran[n] && !notStarted[n] && request == n); ran[n] = true }
        if
        :: answer()
        :: atomic { CAS(take, WORD(n, ME, RUNNING), WORD(n, ME, DEFERRED)); deferred = n }
        fi
     :: else
     fi;
     atomic { n = 0; won = false }
  :: atomic {
       /* Deferred.answer */
       deferred > 0 ->
       n = deferred;
       deferred = 0;
#ifdef NO_RESUME_CAS
       won = true;
#else
       won = take == WORD(n, ME, DEFERRED);
#endif
       take = (won -> WORD(n, ME, RUNNING) : take)
     }
     if
     :: won -> answer()
     :: else
     fi;
     atomic { n = 0; won = false }
  od
}

active proctype killer() {
  do
  :: dead[0] = true
  :: dead[1] = true
  od
}
