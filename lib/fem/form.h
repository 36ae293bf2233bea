/* The one assembler. A bilinear form is a small kernel that gives, at a point, the coefficients
 * between the jets of the test functions and those of the trial functions. */
#ifndef WG_FEM_FORM_H
#define WG_FEM_FORM_H

#include "fem/site.h"
#include "fem/space.h"

enum { JETS = JET * FIELD_LIMIT };

/* at[test][trial]; field f's jet starts at JET * f. Derivatives are by the scaled lengths. */
typedef struct {
    Complex at[JETS][JETS];
} Coefficients;

typedef struct {
    /* Adds to coefficients that start as zero. */
    void (*kernel)(const void *context, const Site *site, Coefficients *coefficients);
    /* Whether they vary within a region; NULL for never. */
    bool (*varies)(const void *context, int region);
    const void *context;
    bool shared; /* several threads may call the kernel at once */
} Form;

typedef struct Assembler Assembler;

Assembler *assembler_new(Pool *pool, const Space *space, Width width);

/* The form's matrix on one triangle, in the order of its slots. It lasts until the next call. */
Matrix assemble(Assembler *assembler, const Form *form, int triangle);

/* One for each thread. */
Assembler **assemblers_new(Pool *pool, const Space *space, Width width);

/* The jets of a triangle's fields at the points of basis_of or basis_on_lattice, in reference
 * coordinates: for each of the JETS a complex matrix of solutions by points. */
void element_jets(Pool *pool, const Space *space, int triangle,
                  const Basis *(*tabulated)(Family, int), Matrix coefficients, Matrix jets[JETS]);

/* One solution's jets at one of those points, in the scaled plane. */
void jets_in_plane(const Layout *layout, const Site *site, const Matrix jets[JETS], int solution,
                   int point, Complex result[JETS]);

#endif
