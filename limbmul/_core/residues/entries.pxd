from limbmul._core.residues.items cimport ResidueArray
from limbmul._core.rows.array cimport Entries


cdef Entries entries_of(ResidueArray array)
