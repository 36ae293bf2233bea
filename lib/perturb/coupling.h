/* First-order perturbation theory: the change K of the indices in da/dz = -i k0 (n + K) a.
 *
 *     K_ij = integral of (F_i . d(eps) E_j - Z0^2 G_i . d(mu) H_j) / (4 Z0 N_i)
 *     N_i = integral of (E_i x H_i) / 2
 *
 * (F, G) is mode i travelling backwards. That needs no conjugate, so it holds with loss and
 * leakage. In a medium that is not its own adjoint, (F, G) comes from the conjugate mode, which is
 * exact without loss.
 *
 * The opposite waves are the modes' mirror images. Where xz or yz terms spoil that, reciprocity
 * gives their shifts: those of the modes themselves under the transposed change. */
#ifndef WG_PERTURB_COUPLING_H
#define WG_PERTURB_COUPLING_H

#include "modes/modes.h"

typedef struct {
    const Guide *guide;
    const Modes *modes;
    bool conjugate;
    bool lopsided; /* it has xz or yz terms */
    bool one_way;  /* and gyrotropy, so that the opposite waves are known only roughly */
    Complex *norm; /* 4 Z0 N */
} Unperturbed;

Unperturbed unperturbed_new(Pool *pool, const Guide *guide, const Modes *modes,
                            const Status *status);

typedef struct {
    const Unperturbed *base;
    bool diagonal;    /* only the shifts are wanted */
    Matrix matrix[2]; /* for waves in the modes' direction, and for the opposite ones */
} Coupling;

Coupling coupling_new(Pool *pool, const Unperturbed *base, bool diagonal);

/* Adds one point of the integral; `mu` may be NULL. `tested` and `trial` hold all modes' components
 * there. */
void coupling_add(const Coupling *coupling, Complex weight, const Complex *tested,
                  const Tensor *eps, const Tensor *mu, const Complex *trial);

#endif
