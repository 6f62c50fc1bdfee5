/* The arena's memory, and the steps of Allocator, RunFinder and Reclaimer. The ring is reduced to head and tail. */
#include "common.h"

#define UNITS 2     /* in a page. A small record takes one, and a large record two pages. */
#define LARGE (2 * UNITS)

#define FREE 0
#define LINKED 1
#define OWNED(owner) ((owner) * 4 + 2)
#define SEALED(end) ((end) * 4 + 3)
#define IS_SEALED(w) ((w) % 4 == 3)
#define IS_OWNED(w) ((w) % 4 == 2)
#define RETIRED(w, h) (IS_SEALED(w) && (w) / 4 <= (h))

#ifndef NO_SCANNED_HEAD
#define REUSABLE(w, page) ((w) == FREE || (RETIRED(w, scannedHead) && !(named >> (page) & 1)))
#else
#define REUSABLE(w, page) ((w) == FREE || (RETIRED(w, head) && !(named >> (page) & 1)))
#endif

#define WRITING(owner) (100 + (owner))

byte word[PAGES], filled[PAGES];
byte head, tail;

/* Each unit holds its record's position + 1, WRITING while the record is open, or 0 if nobody wants it. */
byte unit[PAGES * UNITS];

/* PageTable.take and PageSlot.take name a run before their CAS.
 * Only a cleaner reads the notes, so only those of owner 1 are kept. */
byte note[2];
#if !defined(DEATH)
#define NOTE(owner, which, page) skip
#elif defined(NO_SECOND_NOTE)
#define NOTE(owner, which, page) note[0] = (owner == 1 -> page : note[0])
#else
#define NOTE(owner, which, page) note[which] = (owner == 1 -> page : note[which])
#endif

#define ALLOCATOR_LOCALS byte page, before, size, onRelease, w, i, scannedHead, named
#define FORGET_RECORD page = 0; before = 0; size = 0; onRelease = 0; w = 0; i = 0

inline choosePage(chosen, count) {
  do
  :: chosen + 1 < count -> chosen++
  :: break
  od
}

/* Replaces what an owner is writing, inside a step. */
inline endRecord(owner, value) {
  for (i : 0 .. PAGES * UNITS - 1) {
    unit[i] = (unit[i] == WRITING(owner) -> value : unit[i])
  }
  i = 0
}

/* Allocator.reopen, of any page, since its hints and its guess at the fill may say anything.
 * Leaves size 0 if it fails. */
inline reopen(me) {
  atomic {
    choosePage(page, PAGES); w = word[page];
#ifndef NO_NOTE_FIRST
    NOTE(me, 0, page)
#endif
  }
  atomic {
    if
    :: IS_SEALED(w) && word[page] == w ->
       word[page] = OWNED(me); onRelease = w; w = 0; size = 1; before = filled[page]
    :: else -> FORGET_RECORD
    fi
  }
#ifdef NO_NOTE_FIRST
  NOTE(me, 0, page)
#endif
}

/* RunFinder.acquire, at any page, since its search decides nothing. Leaves size 0 if it fails. */
inline acquire(me) {
  atomic {
    if
    :: size = 1; choosePage(page, PAGES)
    :: PAGES > 1 -> size = LARGE; choosePage(page, PAGES - 1)
    fi;
    i = page; w = word[i]; NOTE(me, 0, i)
  }
  do
  :: atomic { w == LINKED && i > page -> i++; w = 0; break }
  :: atomic { REUSABLE(w, i) && word[i] == w && i == page ->
       word[i] = OWNED(me); i++; w = 0;
       if :: size == 1 -> break :: else fi
     }
     atomic { w = word[i]; NOTE(me, 1, i) }
#ifndef NO_MERGE_CAS
  :: atomic { REUSABLE(w, i) && word[i] == w && i > page -> word[i] = OWNED(me); w = 0 }
#else
  :: REUSABLE(w, i) && i > page ->
#endif
     atomic { word[i] = LINKED; i++; w = 0; break }
  :: atomic { !(w == LINKED && i > page) && !(REUSABLE(w, i) && word[i] == w) ->
       w = 0; size = 0;
       if :: i == page -> FORGET_RECORD; break :: else fi
     }
     atomic { word[page] = FREE; FORGET_RECORD; break }
  od;
  /* The split. Only this owner can link or unlink the page after its run, so the load and store are one step. */
  atomic {
    if
    :: size > 0 && i < PAGES && word[i] == LINKED -> word[i] = FREE
    :: else
    fi;
    i = 0
  }
}

/* Writes a record, may truncate it, then publishes or aborts it. An owned page's fill is private: it shares a step. */
inline fillAndEnd(me) {
  atomic {
#ifndef NO_EARLY_FILL
    filled[page] = MIN(UNITS, before + size);
#endif
    for (i : page * UNITS + before .. page * UNITS + before + size - 1) {
      assert(unit[i] <= head);
      unit[i] = WRITING(me)
    }
    i = 0
  }
#ifdef TRUNCATE
  if
  :: atomic { size == LARGE -> endRecord(me, 0); size = 1; unit[page * UNITS] = WRITING(me); filled[page] = 1 }
     CAS(word[page + 1], LINKED, FREE)
  :: true
  fi;
#endif
  if
  :: atomic { tail < LAST -> tail++; endRecord(me, tail); onRelease = SEALED(tail) }
     before = MIN(UNITS, before + size);
#ifdef NO_EARLY_FILL
     filled[page] = before
#endif
  :: atomic {
       endRecord(me, 0); filled[page] = before;
#ifdef NO_RESEAL
       onRelease = FREE
#endif
     }
  fi
}

/* One turn of an allocator. It may keep its page for further records, as an exclusive publisher does. */
inline allocate(me) {
  if
  :: reopen(me)
  :: acquire(me)
  fi;
  if
  :: size == 0
  :: else ->
     do
     :: before < UNITS -> fillAndEnd(me); if :: size == 1 :: break fi
     :: else -> break
     od;
     atomic { word[page] = onRelease; FORGET_RECORD }
  fi
}
