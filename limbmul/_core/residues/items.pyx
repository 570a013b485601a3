"""An array of residues as a container. It is an ndarray with an opaque item of n limbs for each element.

numpy rearranges the items as it would any others, and a view shares them. An item owns nothing, so a race between
threads can give a wrong value, but can never free one.
"""

cimport cython
from cpython.long cimport PyLong_Check
from cpython.number cimport PyNumber_Index

from limbmul._core.arch.kernels cimport SMALL_LIMBS, Rows, limb
from limbmul._core.arch.limbs cimport copy, rows_of, trimmed
from limbmul._core.arithmetic.modular cimport (
    MONTGOMERY, LONGEST_MONTGOMERY, convert_short, Calculator, from_integers, from_signed_words, to_integers
)
from limbmul._core.convert.ints cimport bits_in, is_negative, limbs_in, make_int, read_int
from limbmul._core.residues.elementwise cimport elementwise
from limbmul._core.residues.modulus cimport Work, modulus_of, new_items, run_work
from limbmul._core.rows.array cimport new_array
from limbmul._core.rows.keys cimport element_at, is_numpy_integer, plain_key
from limbmul._core.runtime cimport backend

from functools import lru_cache

import numpy as np

cnp.import_array()


cdef enum:
    QUICK_LIMBS = 64  # Python's own remainder takes quadratic time, and so suits only ints up to about this long.

cdef object array_class = ResidueArray, reduce_anything = None


def register(kind, reducer):
    """Make every result an instance of this subclass. The reducer makes one from what a user passes, and a Modulus."""
    global array_class, reduce_anything
    array_class, reduce_anything = kind, reducer


cdef ResidueArray array_of(Modulus modulus, cnp.ndarray items):
    cdef ResidueArray array = <ResidueArray>new_array(array_class)
    array.ring, array._items = modulus, items
    return array


cdef void convert_one(Calculator *c, const void *argument, size_t start, size_t stop) noexcept nogil:
    """In place: from an integer of the calculator's width, or if that is 0, to one."""
    cdef Rows x = rows_of(<limb *>argument, 0)
    (from_integers if c.width else to_integers)(c, x, x, x, 1)


cdef int convert(Modulus modulus, limb *x, size_t width) except -1:
    """As `convert_one`, for Montgomery's form."""
    if modulus.ring.n <= SMALL_LIMBS:
        convert_short(backend.kernels, &modulus.ring, x, x, width != 0)
        return 0
    cdef Work work = Work(convert_one, x, 1, 1, 0, width)
    return run_work(modulus, &work)


cdef object int_of(Modulus modulus, const limb *item):
    cdef size_t n = modulus.ring.n
    cdef limb plain[LONGEST_MONTGOMERY]
    if modulus.ring.form == MONTGOMERY:
        copy(plain, item, n)
        convert(modulus, plain, 0)
        item = plain
    return make_int(item, trimmed(item, n), False)


cdef object result_of(Modulus modulus, object items):
    """Wrap what numpy has made of items. A single item, in any of its guises, becomes an int."""
    if cnp.PyArray_Check(items):
        if not cnp.PyArray_EquivTypes(items.dtype, modulus.dtype):
            raise TypeError(f"residues cannot be {items.dtype}")
        return array_of(modulus, items)
    cdef cnp.ndarray item = np.frombuffer(items, np.uint64, modulus.ring.n).copy()
    return int_of(modulus, <limb *>item.data)


cdef object value_of(Modulus modulus, cnp.ndarray results):
    """The outcome of arithmetic, which is an int if it has no axes."""
    return array_of(modulus, results) if results.ndim else int_of(modulus, <limb *>results.data)


@lru_cache(64)
def dtype_for(limbs):
    return np.dtype((np.void, 8 * limbs))


cdef cnp.ndarray new_integers(size_t limbs, Dimensions shape):
    """Items for plain numbers of so many limbs."""
    return new_items(dtype_for(limbs), shape)


cdef cnp.ndarray item_of_int(object value, size_t limbs):
    """The limbs of an int that is not negative, as one item with no axes."""
    cdef cnp.ndarray item = new_integers(limbs, Dimensions(0, NULL))
    read_int(<limb *>item.data, limbs, value)
    return item


cdef cnp.ndarray residue_of_int(Modulus modulus, object value):
    if type(value) is not int:
        value = int.__int__(value)
    if is_negative(value) or (bits_in(value) >= modulus.ring.bits and value >= modulus.value):
        value %= modulus.value
    cdef cnp.ndarray item = new_items(modulus.dtype, Dimensions(0, NULL))
    read_int(<limb *>item.data, modulus.ring.n, value)
    if modulus.ring.form == MONTGOMERY:
        convert(modulus, <limb *>item.data, limbs_in(value) or 1)
    return item


cdef cnp.ndarray plain_items(Modulus modulus, object values):
    """The items of residues, of an int or of an ndarray of integers. For anything else, None."""
    if isinstance(values, ResidueArray):
        if (<ResidueArray>values).ring is not modulus:
            raise ValueError(
                "the arrays have different moduli; to give one the other's, use "
                "lm.array(lm.array(x), modulus=y.modulus)"
            )
        return (<ResidueArray>values).items()
    if is_numpy_integer(values):
        values = PyNumber_Index(values)
    if PyLong_Check(values):
        is_quick = limbs_in(values) <= max(modulus.ring.n, <size_t>QUICK_LIMBS)
        return residue_of_int(modulus, values) if is_quick else None
    if not (cnp.PyArray_CheckExact(values) and (cnp.PyArray_ISINTEGER(values) or cnp.PyArray_ISBOOL(values))):
        return None
    cdef bint has_signs = cnp.PyArray_ISSIGNED(values)
    words = cnp.PyArray_FROM_OTF(values, cnp.NPY_INT64 if has_signs else cnp.NPY_UINT64, cnp.NPY_ARRAY_ALIGNED)
    words = words.view() if words is values else words  # Other code could reshape the original.
    return elementwise(modulus, from_signed_words if has_signs else from_integers, words, words)


cdef cnp.ndarray as_items(object limbs):
    """uint64 limbs along a last axis, with an item for each row."""
    rows = np.require(limbs, np.uint64, "CA")
    return rows.view(dtype_for(rows.shape[rows.ndim - 1]))[..., 0]


def from_limbs(Modulus modulus not None, limbs):
    """From magnitudes that are below the modulus, and no wider than a residue."""
    cdef cnp.ndarray items = as_items(limbs)
    if cnp.PyArray_ITEMSIZE(items) > modulus.dtype.itemsize:
        raise ValueError("the limbs are wider than the modulus")
    return array_of(modulus, elementwise(modulus, from_integers, items, items))


def to_limbs(ResidueArray array not None):
    """The true residues, as uint64 limbs along a last axis."""
    cdef cnp.ndarray items = array.items()
    plain = elementwise(modulus_in(array), to_integers, items, items)
    return plain[..., None].view(np.uint64)


def from_plain(Modulus modulus not None, values):
    """None unless the values are residues already, an int or an ndarray of integers. Residues are not copied."""
    items = plain_items(modulus, values)
    return None if items is None else array_of(modulus, items)


cdef Modulus NO_MODULUS = modulus_of(1)
cdef cnp.ndarray NO_ITEMS = np.zeros(0, "V8")


@cython.no_gc
cdef class ResidueArray(Array):
    def __cinit__(self):
        self.ring, self._items = NO_MODULUS, NO_ITEMS

    def __init__(self, ResidueArray values not None):
        """Become a view of all the values."""
        if self._items is not NO_ITEMS:
            raise TypeError("an array is initialized only once")
        self.ring, self._items = values.ring, values.items()

    cdef cnp.ndarray items(self):
        return self._items

    cdef int set_shape(self, object shape) except -1:
        items = self.items().view()
        items.shape = shape
        self._items = items
        return 0

    cdef object rearranged(self, str method, tuple arguments, dict options):
        call = getattr(self.items(), method)
        return result_of(self.ring, call(*arguments, **options) if options else call(*arguments))

    cdef cnp.ndarray items_for(self, object values):
        """The items of any integers, modulo this array's modulus."""
        items = plain_items(self.ring, values)
        return (<ResidueArray?>reduce_anything(values, self.ring)).items() if items is None else items

    cdef Array adopt(self, object values):
        return array_of(self.ring, self.items_for(values))

    @property
    def modulus(self):
        """The modulus, as an int.

        Examples
        --------
        >>> lm.array([1, 2], modulus=7).modulus
        7
        """
        return modulus_in(self).value

    @property
    def itemsize(self):
        """The bytes that an element takes: 8 for each limb of the greatest residue.

        Examples
        --------
        >>> lm.array([1, 2], modulus=2**256).itemsize
        32
        """
        return modulus_in(self).dtype.itemsize

    @property
    def nbytes(self):
        """The bytes that all the elements take.

        Examples
        --------
        >>> lm.array([1, 2], modulus=2**256).nbytes
        64
        """
        return self.items().nbytes

    def __sizeof__(self):
        return 256 + self.nbytes

    def __iter__(self):
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, key):
        cdef cnp.ndarray items = self.items()
        cdef char *at = element_at(items, key)
        return int_of(self.ring, <limb *>at) if at else result_of(self.ring, (<object>items)[plain_key(key)])

    def __setitem__(self, key, value):
        cdef cnp.ndarray items = self.items(), new = self.items_for(value)
        cdef char *at = element_at(items, key)
        if at and not new.ndim and cnp.PyArray_ISWRITEABLE(items):
            copy(<limb *>at, <limb *>new.data, modulus_in(self).ring.n)
        elif at and new.ndim:
            raise ValueError("setting an array element with a sequence")
        else:
            (<object>items)[plain_key(key)] = new
