/* The columns that the tables of the classical methods have in common. */
#ifndef WG_TOOLS_COLUMNS_H
#define WG_TOOLS_COLUMNS_H

#include "analytic/slab.h"
#include "base/table.h"

/* neff, keff, beta and loss_db_cm. */
void columns_set_index(Table *table, Complex index, double wavenumber);

/* power_NAME for each region and each material, from the layers' shares, which may be NULL. */
void columns_set_power(Table *table, const Section *section, const Stack *stack,
                       const double *share);

/* The six components times a factor, in V/um and A/um, and the intensity in W/um^2. */
void columns_set_field(Table *table, Components field, double factor);

#endif
