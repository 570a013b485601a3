/* Residues: of one limb in vectors, and of a few in modular.S. The portable kernels take what is left. */
#include "reals.h"

#include "../residues/words.h"

static_assert(offsetof(Residues, b) == 32 && offsetof(Residues, count) == 48 && offsetof(Residues, inverse) == 72,
              "modular.S knows where the fields are");

typedef void FixedKernel(const Residues *residues);

static struct ResidueKernels portable;

#define FROM_2(name) name##2, name##3, name##4, name##5, name##6, name##7, name##8
#define DEFINE_IN_ORDER(operation)                                                   \
    FixedKernel FROM_2(operation##_residues_);                                       \
    static size_t operation##_in_order(const Residues *residues)                     \
    {                                                                                \
        static FixedKernel *const fixed[] = {[2] = FROM_2(operation##_residues_)};   \
        if (residues->n == 1 || !residues->count)                                    \
            return portable.operation.in_order(residues);                            \
        fixed[residues->n](residues);                                                \
        return residues->count;                                                      \
    }

DEFINE_IN_ORDER(add)
DEFINE_IN_ORDER(subtract)
DEFINE_IN_ORDER(montgomery)

void install_avx2_residues(Kernels *kernels, int has_adx)
{
    static struct ResidueKernels residues;
    residues = portable = *kernels->residues;
    install_words(&residues);
    residues.add.in_order = add_in_order;
    residues.subtract.in_order = subtract_in_order;
    if (has_adx)
        residues.montgomery.in_order = montgomery_in_order;
    kernels->residues = &residues;
}
