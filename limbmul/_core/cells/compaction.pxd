# Counting and moving the limbs that some cells point to, so that a value that many of them share stays one value.
#
# Looking up every value in a table would cost more than copying a short one. So the table holds long values only,
# unless the cells are known to share. Neighbours that share a value are always noticed.
from libc.stdint cimport uintptr_t
from libc.stdlib cimport calloc, free

from limbmul._core.arch.cells cimport CELL_SIGN, LengthStats, cell
from limbmul._core.arch.kernels cimport limb
from limbmul._core.arch.limbs cimport copy
from limbmul._core.cells.block cimport SHORT_LIMBS
from limbmul._core.cells.encoding cimport (
    Value, address, big_cell, is_big, length_field, read_value, seal_trimmed, stored_length
)


cdef enum:
    UNLISTED_LIMBS = 64  # A longer value fills over eight cache lines, beside which a look-up costs little.
    FIRST_TABLE_BITS = 6

cdef struct Forwarding:
    cell original  # without its sign; 0 in an empty slot
    cell moved  # 0 until its limbs are copied

cdef struct LiveValues:
    size_t limbs  # `move_values` copies no more than this
    size_t unlisted  # Values up to this length are not in the table.
    Forwarding *table  # open addressing, at most half full; null if no value needs it
    size_t listed
    int bits


cdef inline bint lies_in(cell c, const limb *start, size_t limbs) noexcept nogil:
    return <uintptr_t>address(c) - <uintptr_t>start < limbs * sizeof(limb)


cdef inline Forwarding *slot_for(Forwarding *table, int bits, cell original) noexcept nogil:
    cdef size_t slot = <limb>original * 0x9e3779b97f4a7c15ULL >> (64 - bits)  # Fibonacci hashing
    while table[slot].original and table[slot].original != original:
        slot = (slot + 1) & ((<size_t>1 << bits) - 1)
    return table + slot


cdef inline bint grow_table(LiveValues *live) noexcept nogil:
    cdef int bits = live.bits + 1 if live.table else FIRST_TABLE_BITS
    cdef Forwarding *table = <Forwarding *>calloc(<size_t>1 << bits, sizeof(Forwarding))
    cdef size_t i
    if not table:
        return False
    for i in range(<size_t>1 << live.bits if live.table else 0):
        if live.table[i].original:
            slot_for(table, bits, live.table[i].original)[0] = live.table[i]
    free(live.table)
    live.table, live.bits = table, bits
    return True


cdef inline void free_table(LiveValues *live) noexcept nogil:
    free(live.table)
    live.table = NULL


cdef inline bint count_ascending(LiveValues *live, const cell *cells, size_t count) noexcept nogil:
    """If the addresses never go down, as in most new arrays, only neighbours can share. Returns whether that held."""
    cdef size_t limbs = 0, i
    cdef limb *last = NULL
    for i in range(count):
        if is_big(cells[i]) and address(cells[i]) != last:
            if <uintptr_t>address(cells[i]) < <uintptr_t>last:
                return False
            last, limbs = address(cells[i]), limbs + stored_length(cells[i])
    live.limbs = limbs
    return True


cdef inline void count_by_table(LiveValues *live, const cell *cells, size_t count) noexcept nogil:
    """Without memory for the table, every cell goes on counting for itself."""
    cdef size_t limbs = 0, i
    cdef cell last = 0
    cdef Forwarding *slot
    for i in range(count):
        if not is_big(cells[i]) or cells[i] & ~CELL_SIGN == <limb>last:
            continue
        last = cells[i] & ~CELL_SIGN
        if stored_length(last) > live.unlisted:
            if 2 * live.listed + 1 >= <size_t>1 << live.bits and not grow_table(live):
                free_table(live)
                return
            slot = slot_for(live.table, live.bits, last)
            if slot.original:
                continue
            slot.original, live.listed = last, live.listed + 1
        limbs += stored_length(last)
    live.limbs = limbs


cdef inline LiveValues unshared_values(size_t limbs) noexcept nogil:
    """For cells of which only neighbours may share a value."""
    return LiveValues(limbs, 0, NULL, 0, 0)


cdef inline LiveValues live_values(const cell *cells, size_t count, LengthStats stats, size_t held) noexcept nogil:
    """The cells point into `held` limbs, so if their lengths add up to more, they share. Call `free_table` after."""
    cdef LiveValues live = unshared_values(stats.total)
    live.unlisted = 0 if stats.total > held else UNLISTED_LIMBS
    if stats.widest > live.unlisted and not count_ascending(&live, cells, count):
        count_by_table(&live, cells, count)
    return live


cdef inline cell copy_value(cell c, limb **room) noexcept nogil:
    """The cell of a copy of a big value's magnitude, which is made at `room`."""
    cdef limb *start = room[0]
    cdef Value v
    cdef size_t j
    if length_field(c) <= SHORT_LIMBS:  # A copy of fixed length needs no call, and OVERRUN allows it.
        for j in range(<size_t>SHORT_LIMBS):
            start[j] = address(c)[j]
        room[0] += length_field(c)
        return big_cell(start, length_field(c), False)
    read_value(&v, c)
    copy(start, v.limbs, v.n)
    return seal_trimmed(room, v.n, False)


cdef inline void move_values(
    const LiveValues *live, cell *cells, size_t count, limb **room, const limb *kept, size_t kept_limbs
) noexcept nogil:
    """Copy the values' limbs to `room`, and point their cells there. Values within kept[0, kept_limbs) stay."""
    cdef cell last = 0, moved = 0
    cdef Forwarding *slot
    cdef size_t i
    for i in range(count):
        if not is_big(cells[i]) or lies_in(cells[i], kept, kept_limbs):
            continue
        if cells[i] & ~CELL_SIGN != <limb>last:
            last = cells[i] & ~CELL_SIGN
            if live.table and stored_length(last) > live.unlisted:
                slot = slot_for(live.table, live.bits, last)
                moved = slot.moved if slot.moved else copy_value(last, room)
                slot.moved = moved
            else:
                moved = copy_value(last, room)
        cells[i] = moved | cells[i] & CELL_SIGN
