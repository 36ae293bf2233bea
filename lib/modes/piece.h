/* Some cases of one family, for which one mesh and one polynomial are tried. */
#ifndef WG_MODES_PIECE_H
#define WG_MODES_PIECE_H

#include "linalg/leja.h"
#include "modes/reduction.h"

typedef struct {
    SweepCase *own;
    const double *place;      /* its parameters, as shares of their ranges in the family */
    const Answer *answer;     /* or NULL */
    const SharedMesh *mesh;   /* that it was solved on, if that needed no refining */
    const Forecast *forecast; /* for its next solve, or NULL */
    bool stranded;            /* the piece's mesh cannot be moved to it */
} Member;

typedef struct Piece {
    struct Piece *next;
    Pool *pool; /* for its work; what recipes need goes in `keeper` */
    Pool *keeper;
    const Status *status;
    uint64_t family;
    int count, parameters;
    Member **member;
    const SharedMesh *mesh; /* NULL until its middle is solved */
    int adoptions;          /* of a finer mesh, that one of its cases needed */
    int wanted, *want;      /* the members to be solved next */
    Leja leja;
    Matrix checked; /* the weights before the latest nodes came */
    double miss;    /* of those, as a share of what is allowed */
    bool probed;    /* the extremes of the converged polynomial have been asked for */
    bool done;
} Piece;

/* The piece is put after `after`, unless that is NULL. */
Piece *piece_new(Pool *keeper, Piece *after, Member **member, int count);

/* Looks at the answers so far. Then it wants more, or it is done: its members have their recipes,
 * or are in new pieces after it. */
void piece_advance(Piece *piece);

/* Leaves its members to be solved in full. */
void piece_give_up(Piece *piece);

/* Whether it is large enough to be interpolated. */
bool piece_may_interpolate(const Piece *piece);

#endif
