/* Arithmetic over named values, by muParser. */
#ifndef WG_SECTION_EXPRESSION_H
#define WG_SECTION_EXPRESSION_H

#include "base/plane.h"
#include "base/text.h"

/* Named numbers, in the order in which they were first set. */
typedef struct {
    Words names;
    double *value;
} Values;

void values_set(Pool *pool, Values *values, const char *name, double value);
double values_get(Values values, const char *name, double fallback);

/* All of `base`, then all of `over`, which wins. */
Values values_merged(Pool *pool, Values base, Values over);

/* "nm", "um", "mm", "cm", or "hz" to "thz", for any spelling of one; else NULL. */
const char *unit_named(Pool *pool, const char *word);

/* Knows pi, deg, inf, the suffixes of units, and what is defined in it. */
typedef struct Scope Scope;

Scope *scope_new(Pool *pool);
void scope_define(Scope *scope, const char *name, double value);

/* Whether any expression so far has referred to a defined name. */
bool scope_has_used(const Scope *scope, const char *name);

/* The result is never NaN, and is infinite only if the text uses an infinite value. */
bool scope_evaluate(Scope *scope, const char *text, double *value, Status *status);

/* The same, but a division by zero may give infinity. */
bool scope_evaluate_unbounded(Scope *scope, const char *text, double *value, Status *status);

/* A number that may vary across the section. */
typedef struct {
    bool given;
    double value;
    Scope *profile; /* NULL unless it depends on x or y */
} Quantity;

bool scope_quantity(Scope *scope, const char *text, Quantity *quantity, Status *status);
double quantity_at(const Quantity *quantity, Point point);

#endif
