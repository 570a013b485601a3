/* Prefetching from inside the tiles. */
#ifndef LIMBMUL_LANES_LOOKAHEAD_H
#define LIMBMUL_LANES_LOOKAHEAD_H

#include "../kernels.h"

typedef struct {
    uintptr_t at;
    ptrdiff_t step;
} Stream;

/* The rows that a batch takes next. Asked for all at once, they would stall the core on memory while its multipliers
 * idle, so the tiles ask for them a few lines at a time. */
typedef struct {
    Stream a, b, r;
    ptrdiff_t steps_left;
} Lookahead;

INLINE void prefetch_next(Stream *stream)
{
    __builtin_prefetch((const void *)stream->at);
    stream->at += stream->step;
}

INLINE void look_ahead(Lookahead *ahead)
{
    prefetch_next(&ahead->a);
    prefetch_next(&ahead->b);
    prefetch_next(&ahead->r);
    prefetch_next(&ahead->r);
    ahead->steps_left--;
}

#endif
