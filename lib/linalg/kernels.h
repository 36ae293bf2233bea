/* Loops for the matrices of single triangles, which are too small to repay a call of BLAS. They are
 * compiled for several instruction sets, and the processor's own is chosen at load time. */
#ifndef WG_LINALG_KERNELS_H
#define WG_LINALG_KERNELS_H

#include "linalg/dense.h"

#if defined(__x86_64__) && defined(__GNUC__) && __GNUC__ >= 12 && !defined(__clang__)
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define VECTORISED
#endif

enum { KERNEL_LIMIT = 1536 };

/* c += alpha a b, or with the transpose of a. */
void kernel_multiply(bool transposed, Complex alpha, const Matrix *a, const Matrix *b,
                     const Matrix *c);

/* Gauss-Jordan elimination, with pivoting, of all unknowns but the first `outer` ones. It turns
 *     [A B E]        [A - B D^-1 C   -B D^-1   E - B D^-1 F]
 *     [C D F]  into  [D^-1 C          D^-1     D^-1 F      ]
 * where E and F are any further columns, up to KERNEL_LIMIT in all. The middle ones are right only
 * with `invert`. False if D is singular. */
bool kernel_sweep(Matrix whole, int outer, bool invert);

#endif
