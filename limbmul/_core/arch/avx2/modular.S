/* Sums, differences and Montgomery's products of residues of n <= 8 limbs, as in ../portable/residues.c. The products take
 * mulx, adcx and adox.
 *
 * A result stays in a window of registers: n limbs, and two more for what carries out of them.
 *
 *   rdi  the row of a      rsi  the row of b      rdx  the limb that multiplies      rax, rcx  the halves of a product
 */
#include "../asm.h"

/* The fields of `Residues`. A copy of it lies on the stack, above a copy of the modulus and below the saved registers. */
#define R 0
#define A 16
#define B 32
#define STRIDE 8
#define COUNT 48
#define M 64
#define INVERSE 72
#define COPY 64
#define SAVED 144
#define FRAME 200

/* Applies the instruction to the limbs at `base` and each register of the list but its last. */
.macro FROM_LIMBS instruction, base, at, w, next, rest:vararg
    \instruction \at(\base), \w
    .ifnb \rest
        FROM_LIMBS \instruction, \base, (\at+8), \next, \rest
    .endif
.endm

.macro TO_LIMBS base, at, w, next, rest:vararg
    mov \w, \at(\base)
    .ifnb \rest
        TO_LIMBS \base, (\at+8), \next, \rest
    .endif
.endm

.macro CLEAR w, rest:vararg
    xor \w, \w
    .ifnb \rest
        CLEAR \rest
    .endif
.endm

/* Applies the instruction to the immediate 0 and the last register. */
.macro TO_LAST instruction, w, rest:vararg
    .ifnb \rest
        TO_LAST \instruction, \rest
    .else
        \instruction $0, \w
    .endif
.endm

/* The registers hold n limbs and their carry, below twice the modulus. The row gets them, less m unless that borrows. */
.macro REDUCE_ONCE window:vararg
    mov COPY+R(%rsp), %rdx
    TO_LIMBS %rdx, 0, \window
    xor %eax, %eax
    FROM_LIMBS sbb, %rsp, 0, \window
    TO_LAST sbb, \window
    FROM_LIMBS cmovc, %rdx, 0, \window
    TO_LIMBS %rdx, 0, \window
.endm

.macro ADD_ROW n, spare, window:vararg
    FROM_LIMBS mov, %rdi, 0, \window
    TO_LAST and, \window
    FROM_LIMBS adc, %rsi, 0, \window
    TO_LAST adc, \window
    REDUCE_ONCE \window
.endm

.macro SUBTRACT_ROW n, spare, window:vararg
    mov COPY+R(%rsp), %rdx
    FROM_LIMBS mov, %rdi, 0, \window
    xor %eax, %eax
    FROM_LIMBS sbb, %rsi, 0, \window
    sbb %eax, %eax
    TO_LIMBS %rdx, 0, \window
    xor %ecx, %ecx
    FROM_LIMBS adc, %rsp, 0, \window
    test %eax, %eax
    FROM_LIMBS cmovz, %rdx, 0, \window
    TO_LIMBS %rdx, 0, \window
.endm

/* Adds rdx times the limbs at `base` to the window. Both flags start clear. */
.macro ADD_MULTIPLE base, at, low, high, next, rest:vararg
    mulx \at(\base), %rax, %rcx
    adox %rax, \low
    adcx %rcx, \high
    .ifnb \rest
        ADD_MULTIPLE \base, (\at+8), \high, \next, \rest
    .else
        mov $0, %eax
        adox %rax, \high
        adcx %rax, \next
        adox %rax, \next
    .endif
.endm

/* A round adds a times one limb of b, and then the multiple of m that clears the lowest register. That register becomes
 * the highest. The window stays below B^n + m before a round, and so below 2 B^(n + 1) within it. */
.macro ROUNDS left, at, lowest, rest:vararg
    mov \at(%rsi), %rdx
    xor %eax, %eax
    ADD_MULTIPLE %rdi, 0, \lowest, \rest
    mov \lowest, %rdx
    imul COPY+INVERSE(%rsp), %rdx
    xor %eax, %eax
    ADD_MULTIPLE %rsp, 0, \lowest, \rest
    .if \left > 1
        ROUNDS (\left-1), (\at+8), \rest, \lowest
    .else
        REDUCE_ONCE \rest
    .endif
.endm

.macro MONTGOMERY_ROW n, window:vararg
    CLEAR \window
    ROUNDS \n, 0, \window
.endm

/* The callee-saved registers among the window's, which are its last. */
.macro EACH_SAVED action, j, w, rest:vararg
    .if \j >= 4
        \action (SAVED+8*(\j-4)), \w
    .endif
    .ifnb \rest
        EACH_SAVED \action, (\j+1), \rest
    .endif
.endm

.macro SAVE at, w
    mov \w, \at(%rsp)
    .cfi_offset \w, \at-FRAME-8
.endm

.macro RESTORE at, w
    mov \at(%rsp), \w
.endm

.macro COPY_LIMBS base, to, count, j=0
    mov 8*\j(\base), %rax
    mov %rax, \to+8*\j(%rsp)
    .if (\j) + 1 < \count
        COPY_LIMBS \base, \to, \count, (\j+1)
    .endif
.endm

/* void name(const Residues *), for a count of at least 1. */
.macro KERNEL name, row, n, window:vararg
FUNCTION \name
    sub $FRAME, %rsp
    .cfi_adjust_cfa_offset FRAME
    EACH_SAVED SAVE, 0, \window
    COPY_LIMBS %rdi, COPY, 10
    mov M(%rdi), %rsi
    COPY_LIMBS %rsi, 0, \n
    mov B(%rdi), %rsi
    mov A(%rdi), %rdi
1:  \row \n, \window
    add COPY+R+STRIDE(%rsp), %rdx
    mov %rdx, COPY+R(%rsp)
    add COPY+A+STRIDE(%rsp), %rdi
    add COPY+B+STRIDE(%rsp), %rsi
    subq $1, COPY+COUNT(%rsp)
    jnz 1b
    EACH_SAVED RESTORE, 0, \window
    add $FRAME, %rsp
    .cfi_adjust_cfa_offset -FRAME
    ret
END \name
.endm

.macro KERNELS n, window:vararg
    KERNEL add_residues_\n, ADD_ROW, \n, \window
    KERNEL subtract_residues_\n, SUBTRACT_ROW, \n, \window
    KERNEL montgomery_residues_\n, MONTGOMERY_ROW, \n, \window
.endm

KERNELS 2, %r8, %r9, %r10, %r11
KERNELS 3, %r8, %r9, %r10, %r11, %r12
KERNELS 4, %r8, %r9, %r10, %r11, %r12, %r13
KERNELS 5, %r8, %r9, %r10, %r11, %r12, %r13, %r14
KERNELS 6, %r8, %r9, %r10, %r11, %r12, %r13, %r14, %r15
KERNELS 7, %r8, %r9, %r10, %r11, %r12, %r13, %r14, %r15, %rbx
KERNELS 8, %r8, %r9, %r10, %r11, %r12, %r13, %r14, %r15, %rbx, %rbp
