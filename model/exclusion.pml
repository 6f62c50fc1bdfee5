/*
 * Two exclusive and two shared publishers open and close for ever, and an exclusive one is never open beside another
 * publisher. A shared publisher's role passes through a store buffer. A death and its cleaning are a close.
 */
#include "common.h"

#define GRANTED 1
#define REQUEST (2 * (_pid + 1))

byte word;
bool role[2], buffered[2];
byte sharing, excluding;    /* ghosts: how many of each kind are open */

/* ClientTable.take and Exclusion.admit */
active [2] proctype shared() {
  byte w;
  do
  :: buffered[_pid] = true;
#ifndef NO_ROLE_FENCE
     !buffered[_pid];
#endif
     do
     :: w = word;
        if
        :: atomic { w & GRANTED -> w = 0; break }
        :: atomic { w != 0 && !(w & GRANTED) && word != w -> w = 0 }
        :: atomic { w == 0 || (!(w & GRANTED) && word == w) ->
#ifndef NO_OVERRULING
             word = (w == 0 -> word : 0);
#endif
             w = 0; sharing++; assert(excluding == 0)
           }
           atomic { sharing--; break }
        fi
     od;
     atomic { !buffered[_pid] -> role[_pid] = false }
  od
}

/* Exclusion.acquire and release */
active [2] proctype exclusive() {
  byte w;
  do
  :: atomic { !(word & GRANTED) -> w = word }
     if
     :: atomic { word != w -> w = 0 }
     :: atomic { word == w -> word = REQUEST; w = 0 }
        w = role[0];
        w = w | role[1];
        if
#ifndef NO_GRANT_CAS
        :: atomic { !w && word == REQUEST ->
#else
        :: atomic { !w ->
#endif
             word = REQUEST | GRANTED; excluding++; assert(excluding == 1 && sharing == 0)
           }
           excluding--
        :: else
        fi;
        w = word;
        atomic { word = (w / 2 == _pid + 1 && word == w -> 0 : word); w = 0 }
     fi
  od
}

active proctype storeBuffers() {
  do
  :: atomic { buffered[0] -> role[0] = true; buffered[0] = false }
  :: atomic { buffered[1] -> role[1] = true; buffered[1] = false }
  od
}
