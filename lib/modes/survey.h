/* Finding the eigenvalues of interest on a first, coarse mesh. */
#ifndef WG_MODES_SURVEY_H
#define WG_MODES_SURVEY_H

#include "modes/pencil.h"
#include "modes/spectrum.h"

enum { MODE_LIMIT = 1000 };

typedef struct {
    double low, high; /* the range of squared indices to search */
    double focus;     /* modes nearer to it come first */
    int count;        /* 0 for all */
    double enough;    /* below this the search ends once it has a mode, or has tried for a while */
    double hope;      /* above this it tries longer for its first mode */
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

#endif
