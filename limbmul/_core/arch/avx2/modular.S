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

/* The macros count the registers of a window in the symbol j, and find the limbs of a residue in the symbol n. */

/* Applies the instruction to each limb at `base` and its register. The instruction `on_top` takes the register above. */
.macro FROM_LIMBS instruction, base, on_top, window:vararg
    .set j, 0
    .irp w, \window
        .if j < n
            \instruction 8*j(\base), \w
        .elseif j == n
            .ifnc \on_top, none
                \on_top $0, \w
            .endif
        .endif
        .set j, j + 1
    .endr
.endm

.macro TO_ROW window:vararg
    .set j, 0
    .irp w, \window
        .if j < n
            mov \w, 8*j(%rdx)
        .endif
        .set j, j + 1
    .endr
.endm

/* The registers hold n limbs and their carry, below twice the modulus. The row gets them, less m unless that borrows. */
.macro REDUCE_ONCE window:vararg
    mov COPY+R(%rsp), %rdx
    TO_ROW \window
    xor %eax, %eax
    FROM_LIMBS sbb, %rsp, sbb, \window
    FROM_LIMBS cmovc, %rdx, none, \window
    TO_ROW \window
.endm

.macro ADD_ROW window:vararg
    FROM_LIMBS mov, %rdi, mov, \window
    xor %eax, %eax
    FROM_LIMBS adc, %rsi, adc, \window
    REDUCE_ONCE \window
.endm

.macro SUBTRACT_ROW window:vararg
    mov COPY+R(%rsp), %rdx
    FROM_LIMBS mov, %rdi, none, \window
    xor %eax, %eax
    FROM_LIMBS sbb, %rsi, none, \window
    sbb %eax, %eax
    TO_ROW \window
    xor %ecx, %ecx
    FROM_LIMBS adc, %rsp, none, \window
    test %eax, %eax
    FROM_LIMBS cmovz, %rdx, none, \window
    TO_ROW \window
.endm

/* Adds rdx times the limbs at `base` to the window: the high halves in one carry chain, and the low ones in the other. */
.macro ADD_MULTIPLE base, window:vararg
    xor %eax, %eax
    .set j, 0
    .irp w, \window
        .if j > n
            adcx %rax, \w
        .elseif j > 0
            adcx %rcx, \w
        .endif
        .if j < n
            mulx 8*j(\base), %rax, %rcx
        .elseif j == n
            mov $0, %eax
        .endif
        adox %rax, \w
        .set j, j + 1
    .endr
.endm

/* A round adds a times one limb of b, and then the multiple of m that clears the lowest register. That register becomes
 * the highest. The window stays below B^n + m before a round, and so below 2 B^(n + 1) within it. */
.macro ROUNDS round, lowest, rest:vararg
    mov 8*\round(%rsi), %rdx
    ADD_MULTIPLE %rdi, \lowest, \rest
    mov \lowest, %rdx
    imul COPY+INVERSE(%rsp), %rdx
    ADD_MULTIPLE %rsp, \lowest, \rest
    .if \round + 1 < n
        ROUNDS (\round+1), \rest, \lowest
    .else
        REDUCE_ONCE \rest
    .endif
.endm

.macro MONTGOMERY_ROW window:vararg
    .irp w, \window
        xor \w, \w
    .endr
    ROUNDS 0, \window
.endm

/* The registers of a window from its fifth on belong to the caller. */
.macro KEEP_REGISTERS saving, window:vararg
    .set j, -4
    .irp w, \window
        .if j >= 0 && \saving
            mov \w, SAVED+8*j(%rsp)
            .cfi_offset \w, SAVED+8*j-FRAME-8
        .elseif j >= 0
            mov SAVED+8*j(%rsp), \w
        .endif
        .set j, j + 1
    .endr
.endm

.macro COPY_LIMBS base, to, count
    .set j, 0
    .rept \count
        mov 8*j(\base), %rax
        mov %rax, \to+8*j(%rsp)
        .set j, j + 1
    .endr
.endm

/* void name(const Residues *), for a count of at least 1. */
.macro KERNEL name, row, window:vararg
FUNCTION \name
    sub $FRAME, %rsp
    .cfi_adjust_cfa_offset FRAME
    KEEP_REGISTERS 1, \window
    COPY_LIMBS %rdi, COPY, 10
    mov M(%rdi), %rsi
    COPY_LIMBS %rsi, 0, n
    mov B(%rdi), %rsi
    mov A(%rdi), %rdi
1:  \row \window
    add COPY+R+STRIDE(%rsp), %rdx
    mov %rdx, COPY+R(%rsp)
    add COPY+A+STRIDE(%rsp), %rdi
    add COPY+B+STRIDE(%rsp), %rsi
    subq $1, COPY+COUNT(%rsp)
    jnz 1b
    KEEP_REGISTERS 0, \window
    add $FRAME, %rsp
    .cfi_adjust_cfa_offset -FRAME
    ret
END \name
.endm

.macro KERNELS limbs, window:vararg
    .set n, \limbs
    KERNEL add_residues_\limbs, ADD_ROW, \window
    KERNEL subtract_residues_\limbs, SUBTRACT_ROW, \window
    KERNEL montgomery_residues_\limbs, MONTGOMERY_ROW, \window
.endm

KERNELS 2, %r8, %r9, %r10, %r11
KERNELS 3, %r8, %r9, %r10, %r11, %r12
KERNELS 4, %r8, %r9, %r10, %r11, %r12, %r13
KERNELS 5, %r8, %r9, %r10, %r11, %r12, %r13, %r14
KERNELS 6, %r8, %r9, %r10, %r11, %r12, %r13, %r14, %r15
KERNELS 7, %r8, %r9, %r10, %r11, %r12, %r13, %r14, %r15, %rbx
KERNELS 8, %r8, %r9, %r10, %r11, %r12, %r13, %r14, %r15, %rbx, %rbp
