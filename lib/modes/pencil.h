/* The eigenproblem of a guide on one mesh, solved by shift and invert. Eigenvalues are squares of
 * the complex effective index. */
#ifndef WG_MODES_PENCIL_H
#define WG_MODES_PENCIL_H

#include "fem/system.h"
#include "linalg/eigen.h"
#include "modes/formulation.h"
#include "modes/guide.h"

typedef struct {
    Complex value;
    Matrix right;             /* one complex column */
    Matrix left;              /* the adjoint guide's mode; absent if the pencil is symmetric */
    double error, loss_error; /* estimates for neff and keff */
    bool spare;               /* it is kept only because it may yet mix with a wanted mode */
    unsigned sector;          /* see symmetry.h */
} Eigenpair;

typedef struct {
    Eigenpair *item;
    int count;
} Eigenpairs;

/* By falling real part. */
void eigenpairs_sort(Eigenpairs pairs);

/* How many are not spare. */
int eigenpairs_wanted(Eigenpairs pairs);

/* The right or the left vectors side by side. */
Matrix eigenpairs_matrix(Pool *pool, Eigenpairs pairs, Width width, bool left);

/* Whether a vector lies outside the span of the known ones that have nearly its eigenvalue. */
bool eigenpair_is_new(const Eigenpairs *known, const Eigenpair *pair);

/* One weighted sum of a formulation's terms: the context of a Form. */
typedef struct {
    const Guide *guide;
    const Formulation *formulation;
    Complex weight[3];
} Terms;

Optics terms_optics(const Terms *terms, const Site *site);
Form terms_form(const Terms *terms);

/* The formulation's `mass`. */
Form terms_mass(const Terms *terms);

typedef struct {
    Pool *pool, *matrices; /* the second holds the system and the products */
    const Guide *guide;
    const Formulation *formulation;
    const Space *space;
    Width width;
    bool symmetric;
    bool quadratic; /* T1 is present */
    Complex shift;
    System *system;
    Product *mass, *linear;
} Pencil;

Pencil *pencil_new(Pool *pool, const Guide *guide, const Formulation *formulation,
                   const Mesh *mesh);

/* The pencil of the guide with its tensors transposed and z reversed, whose modes are this one's
 * left eigenvectors. */
Pencil *pencil_adjoint(Pool *pool, const Pencil *pencil);

/* Frees its matrices, which are made again if they are needed. */
void pencil_release(Pencil *pencil);

/* Those that were last factorized. */
Terms pencil_terms(const Pencil *pencil);

/* Factorizes at a shift, whose imaginary part a real pencil ignores. If `above` is not NULL the
 * pencil is real, symmetric and free of metals, and Sylvester's law gives the exact number of
 * eigenvalues above the shift. */
bool pencil_shift(Pencil *pencil, Complex shift, int *above, Status *status);

/* Appends the `count` pairs nearest to the shift, or (EIGEN_MOST_NEGATIVE) nearest above it. */
bool pencil_converge(Pool *pool, Pencil *pencil, EigenEnd end, int count, Eigenpairs *pairs,
                     Status *status);

/* For a symmetric, linear pencil: appends the pairs that lie nearest to the columns of `start`, or
 * none if their residuals do not fall under the tolerance. The values are good to its square. */
bool pencil_improve(Pool *pool, Pencil *pencil, Matrix start, double tolerance, Eigenpairs *pairs,
                    Status *status);

/* So many steps converge about a dozen isolated eigenvalues. */
enum { FULL_STEPS = 36 };

/* Appends the Ritz pairs of so many steps, from a random field on the triangles marked `source`
 * (NULL for all). Each one's `error` is its residual, as a share of its distance from the shift. */
bool pencil_excite(Pool *pool, Pencil *pencil, const bool *source, uint64_t seed, int steps,
                   Eigenpairs *pairs, Status *status);

/* A Ritz pair with a smaller residual is an eigenpair. */
#define RITZ_CONVERGED 1e-7

/* Appends the pairs that converge in a fixed effort, and gives the distance from the shift within
 * which none is missing. */
bool pencil_explore(Pool *pool, Pencil *pencil, uint64_t seed, Eigenpairs *pairs, double *radius,
                    Status *status);

/* The size of the power that each pair carries through each triangle, in any scale: a real matrix
 * of triangles by pairs. */
Matrix pencil_powers(Pool *pool, Pencil *pencil, Eigenpairs pairs);

/* The six components of each right vector, or of each left one, in any scale. */
Field pencil_fields(Pool *pool, const Pencil *pencil, Eigenpairs pairs, bool left);

/* The norm of div H over that of div H and curl H together: near 0 for a true mode, and near 1 for
 * a false one. NaN if the formulation has no such modes. */
double pencil_divergence(const Pencil *pencil, const Eigenpair *pair);

#endif
