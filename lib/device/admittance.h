/* The admittance of a half-infinite guide: the operator that gives Ht of any forward wave from its
 * Et.
 *
 * With Ez eliminated the modes obey -A e = n^2 B e, and the admittance is Y = B sqrt(-B^-1 A). A
 * rational approximation of the inverse square root, with poles z_j, gives Y^-1 = -sum of w_j
 * K(z_j)^-1 and Y = -A Y^-1 B: one factorization for each pole. The poles lie on the positive
 * imaginary axis, so that every wave is outgoing or decaying. */
#ifndef WG_DEVICE_ADMITTANCE_H
#define WG_DEVICE_ADMITTANCE_H

#include "modes/pencil.h"

enum { POLES = 14 };

typedef struct {
    Complex pole[POLES], weight[POLES];
} InverseRoot;

/* Most accurate for squared indices of about `scale`, and still more at those of the listed modes.
 */
InverseRoot inverse_root(double scale, const Complex *exact, int count);
Complex inverse_root_at(const InverseRoot *root, Complex value);

typedef struct Admittance Admittance;

Admittance *admittance_new(Pool *pool, const Pencil *pencil, const InverseRoot *root,
                           Status *status);

/* A field is a vector of the pencil of which only Et counts; Ht is a linear form on such fields.
 * Each works on a block of columns. */
bool admittance_apply(const Admittance *admittance, Matrix electric, Matrix magnetic,
                      Status *status);
bool admittance_invert(const Admittance *admittance, Matrix magnetic, Matrix electric,
                       Status *status);

#endif
