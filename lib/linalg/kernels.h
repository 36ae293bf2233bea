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

enum { KERNEL_ROW_LIMIT = 1024 };

/* y += alpha a x, or with the transpose, for one column x. */
void kernel_multiply(bool transposed, Complex alpha, Matrix a, const double *x, double *y);

/* The panel is a square matrix A with more rows B beneath it. Replaces B by B A^-1, by Gaussian
 * elimination with pivoting. False if A is singular. */
bool kernel_divide(Matrix panel);

#endif
