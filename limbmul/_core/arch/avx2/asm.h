/* Object-format boilerplate for the assembly files, which follow the System V calling convention. */
#ifdef __CET__
#include <cet.h>
#else
#define _CET_ENDBR
#endif

.macro FUNCTION name
    .text
    .p2align 5
#ifdef __APPLE__
    .private_extern _\name
_\name:
#else
    .globl \name
    .hidden \name
    .type \name, @function
\name:
#endif
    _CET_ENDBR
.endm

#ifdef __ELF__
.section .note.GNU-stack, "", @progbits
#endif
