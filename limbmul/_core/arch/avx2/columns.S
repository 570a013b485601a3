/* One block of eight columns for basecase.c, which derives the bounds. Its running sums fill the registers, and
 * compilers spill them.
 *
 *   rdi  bytes      rdx  b          r8  the carry      ymm0..5   high sums      ymm12  a digit of b
 *   rsi  a          rcx  count      r9  the ColumnSums      ymm6..11  low sums       ymm13  four digits of a
 */
#include "../asm.h"

#define CHAINS 3
#define CHAIN_LENGTH 8
#define EMPTY_LOW 0x4338000000000000  /* 3 * 2^51 */
#define EMPTY_HIGH 0x4630000000000000 /* 2^100 */

.macro EXTEND offset, high, low
    vmovupd 8*(\offset)(%rsi), %ymm13
    vmovapd \high, %ymm14
    vfmadd231pd %ymm12, %ymm13, \high
    vsubpd \high, %ymm14, %ymm14
    vfmadd231pd %ymm12, %ymm13, %ymm14
    vaddpd %ymm14, \low, \low
.endm

.macro DIGIT i, high0, low0, high1, low1
    vbroadcastsd -8*\i(%rdx), %ymm12
    EXTEND \i, \high0, \low0
    EXTEND \i+4, \high1, \low1
.endm

.macro EMPTY value, first, rest:vararg
    vbroadcastsd \value(%rip), \first
    .irp other, \rest
        vmovapd \first, \other
    .endr
.endm

/* Adds what three sums have gained to one vector of the ColumnSums. */
.macro COLLECT vector, bias, x, y, z
    vpaddq \y, \x, \x
    vpaddq \bias, \z, \z
    vpaddq 32*\vector(%r9), \x, \x
    vpaddq \z, \x, \x
    vmovdqa \x, 32*\vector(%r9)
.endm

/* (bytes, a, b, count, carry, block) */
FUNCTION fma_finish_block
    test %rcx, %rcx
    jle 3f
1:  EMPTY .Lempty_high, %ymm0, %ymm1, %ymm2, %ymm3, %ymm4, %ymm5
    EMPTY .Lempty_low, %ymm6, %ymm7, %ymm8, %ymm9, %ymm10, %ymm11
    mov $CHAINS*CHAIN_LENGTH, %eax
    cmp %rax, %rcx
    cmovl %rcx, %rax
    lea (%rsi,%rax,8), %rax
    .p2align 4
2:  DIGIT 0, %ymm0, %ymm6, %ymm3, %ymm9
    DIGIT 1, %ymm1, %ymm7, %ymm4, %ymm10
    DIGIT 2, %ymm2, %ymm8, %ymm5, %ymm11
    add $8*CHAINS, %rsi
    sub $8*CHAINS, %rdx
    cmp %rax, %rsi
    jb 2b
    vpbroadcastq .Llow_bias(%rip), %ymm12
    vpbroadcastq .Lhigh_bias(%rip), %ymm13
    COLLECT 0, %ymm12, %ymm6, %ymm7, %ymm8
    COLLECT 1, %ymm12, %ymm9, %ymm10, %ymm11
    COLLECT 2, %ymm13, %ymm0, %ymm1, %ymm2
    COLLECT 3, %ymm13, %ymm3, %ymm4, %ymm5
    sub $CHAINS*CHAIN_LENGTH, %rcx
    jg 1b

3:  mov %r8, %rax
    .irp l, 0, 1, 2, 3, 4, 5, 6, 7
        add 8*\l(%r9), %rax
        mov %rax, 6*\l(%rdi)
        sar $48, %rax
        add 64+8*\l(%r9), %rax
    .endr
    vpxor %xmm0, %xmm0, %xmm0
    .irp vector, 0, 1, 2, 3
        vmovdqa %ymm0, 32*\vector(%r9)
    .endr
    ret
END fma_finish_block

    .p2align 3
.Lempty_low: .quad EMPTY_LOW
.Lempty_high: .quad EMPTY_HIGH
.Llow_bias: .quad -CHAINS*EMPTY_LOW
.Lhigh_bias: .quad -CHAINS*EMPTY_HIGH
