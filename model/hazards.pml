/*
 * An allocator with a cached scan, and a reclaimer, against a reader. The reader reads under its low hazard slot or
 * its gate, and may retain the record in a high slot, whose block it enables only then. Its stores to the low slot pass
 * through a store buffer.
 */
#include "arena.h"

byte low, high;     /* a bit for the page that is named */
bool highEnabled;
byte gate = NONE;
byte buffered = NONE;

active proctype environment() {
  do
  :: atomic { head < tail && head < gate -> head++ }
  :: atomic { buffered != NONE -> low = buffered; buffered = NONE }
  od
}

/* Hazards.scan */
inline scanSlots() {
#if defined(NO_UPWARD_SCAN)
  named = high;
  named = named | low
#elif defined(NO_FRESH_BITMAP)
  if
  :: highEnabled -> named = low; named = named | high
  :: else -> named = low
  fi
#else
  named = low;
  if
  :: highEnabled -> named = named | high
  :: else
  fi
#endif
}

/* Reclaimer.scan */
inline scan() {
#ifndef NO_HEAD_FIRST
  atomic { scannedHead = head; named = 0 }
  scanSlots()
#else
  scanSlots();
  scannedHead = head
#endif
}

active proctype allocator() {
  ALLOCATOR_LOCALS;
  do
  :: scan()
  :: allocate(1)
  od
}

/* Reclaimer.reclaim */
active proctype reclaimer() {
  byte w, scannedHead, named;
  atomic { IS_SEALED(word[0]) -> w = word[0] }
  scan();
  atomic {
    if
    :: REUSABLE(w, 0) -> CAS(word[0], w, FREE)
    :: else
    fi;
    w = 0; scannedHead = 0; named = 0
  }
}

/* Records begin in a page's first unit, or in its second if they are small. */
#define BEGINS(u) (unit[u] > head && unit[u] <= LAST && (u == 0 || unit[u - 1] != unit[u]))
#define PAGE_BIT (1 << at / UNITS)

active proctype reader() {
  byte at, end;
  /* A copy of a cell that head has not passed. Its record is there still, or fillAndEnd has failed its assertion. */
  atomic {
    if
    :: BEGINS(0) -> at = 0
    :: BEGINS(1) -> at = 1
    :: BEGINS(2) -> at = 2
    fi;
    end = unit[at];
    if :: gate = end - 1 :: true fi
  }
  if
  :: gate == NONE ->
     buffered = PAGE_BIT;
#ifndef NO_HAZARD_FENCE
     buffered == NONE;
#endif
#ifndef NO_HEAD_RECHECK
     if
     :: head >= end -> goto done
     :: else
     fi
#endif
  :: else
  fi;
  assert(unit[at] == end);
  /* Retention.protect, and then the handler returns. */
  highEnabled = true;
  high = PAGE_BIT;
  atomic { buffered = 0; gate = NONE }
  assert(unit[at] == end);
done:
  atomic { buffered = 0; high = 0; at = 0; end = 0 }
}
