/* Finding the eigenvalues of interest on a first, coarse mesh. */
#ifndef WG_MODES_SURVEY_H
#define WG_MODES_SURVEY_H

#include "modes/home.h"

/* The second is of start vectors at one shift, and so of the modes of a degenerate set. */
enum { MODE_LIMIT = 1000, SEED_LIMIT = 8 };

/* A Ritz pair may hide a mode of the home if it has this share of its power there. */
#define SUSPECT_SHARE 0.1

/* Appends a copy of the value and the right vector, if the pair is new. */
void eigenpairs_keep(Pool *pool, const Eigenpair *pair, Eigenpairs *pairs);

typedef struct {
    double low, high; /* the range of squared indices to search */
    double focus;     /* modes nearer to it come first */
    int count;        /* 0 for all */
    double enough;    /* below this the search ends once it has a mode, or has tried for a while */
    double hope;      /* above this it tries longer for its first mode */
    double guess[2];  /* by Weyl's law: above the highest mode, and among the first few */
    Complex lossiest; /* of the home's dielectrics */
    const Home *home; /* if not NULL, only its modes are sought */
    bool lenient;     /* modes that leak too fast to be called confined will do */
    bool last_resort; /* they will do if there is no other */
} Search;

/* Whether the pencil's eigenvalues can be counted. */
bool survey_can_count(const Pencil *pencil, const Spectrum *spectrum);

/* The highest modes of such a pencil, none missed. It gives one more than search.count if there is
 * one. */
bool survey_by_counting(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Search search,
                        Eigenpairs *pairs, Status *status);

/* For any pencil: covers the range with discs in which the Arnoldi iteration has converged. With an
 * absorber it keeps only confined modes. It may give more than search.count. */
bool survey_by_scanning(Pool *pool, Pencil *pencil, const Spectrum *spectrum, Search search,
                        Eigenpairs *pairs, Status *status);

/* Appends the pairs of the home that converge about a shift. */
bool survey_around(Pool *pool, Pencil *pencil, const Home *home, Complex shift, int count,
                   Eigenpairs *pairs, Status *status);

#endif
