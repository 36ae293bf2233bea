/* Lists of numbers in rising order. */
#ifndef WG_BASE_SORTED_H
#define WG_BASE_SORTED_H

void sorted_make(double *value, int count);

/* Sorts values, and drops those within `gap` of the last one kept; returns how many are left. */
int sorted_distinct(double *value, int count, double gap);

/* How many of some sorted values are less than a bound. */
int sorted_below(const double *value, int count, double bound);

#endif
