/* The cases that -D, --random and --shard stand for. Any case is had from its number alone, so that
 * a study gives the same cases however it is split. */
#ifndef WG_SECTION_SWEEP_H
#define WG_SECTION_SWEEP_H

#include "section/section.h"

/* One name's values: a list, or `count` even steps from value[0] to value[1]. */
typedef struct {
    const char *name;
    int count;
    bool stepped;
    double *value;
} Series;

/* NAME=VALUE, NAME=A,B,... or NAME=FROM:TO:COUNT. */
bool series_parse(Pool *pool, const char *text, Series *series, Status *status);

/* The same without the name. */
bool series_parse_values(Pool *pool, const char *text, Series *series, Status *status);
double series_value(const Series *series, int index);

typedef struct {
    int axes, normals;
    Series *axis;   /* the last varies fastest */
    Series *normal; /* each a mean and a standard deviation; samples vary faster still */
    int samples, seed;
    int cases;
    int first, end; /* the cases of this shard */
} Sweep;

typedef struct {
    Words definitions, normals;
    int samples, seed;
    const char *shard;
} SweepRequest;

bool sweep_parse(Pool *pool, SweepRequest request, Sweep *sweep, Status *status);
Values sweep_case(Pool *pool, const Sweep *sweep, int number);

/* Halving the range of every name `level` times parts the sweep into cells. These are the values in
 * the middle of the cell that holds a case. */
Values sweep_cell(Pool *pool, const Sweep *sweep, int number, int level);

/* The names that take more than one value. */
Words sweep_varied(Pool *pool, const Sweep *sweep);

/* "W=0.5 H=0.2" */
const char *values_describe(Pool *pool, Values values);

/* FILE[:NAME=VALUE,...] */
typedef struct {
    Source *source;
    Values own;
} Operand;

bool operand_parse(Pool *pool, const char *text, Operand *operand, Status *status);

/* The operand's own values win over those of the case, and it must declare them. */
Section *operand_evaluate(Pool *pool, const Operand *operand, Values values, Status *status);

/* Fails if none of the sections declares one of the names. */
bool sections_declare(Pool *pool, Section *const *sections, int count, Words names, Status *status);

#endif
