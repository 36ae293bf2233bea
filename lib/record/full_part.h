/* What the full method adds to a device's last record. */
#ifndef WG_RECORD_FULL_PART_H
#define WG_RECORD_FULL_PART_H

#include "full/problem.h"
#include "record/record.h"

void record_put_outcomes(Record *record, const Problem *problem, const Outcome *outcome);

/* Whether the full method solved its device. */
bool record_is_full(const Record *record);

/* PORT:MODE for each row of the scattering matrix. */
Words record_terminals(Pool *pool, const Record *record);

/* The errors of the amplitudes from each terminal in one run, and of their phases. */
bool record_get_errors(Pool *pool, const Record *record, int run, const double *error[2],
                       Status *status);

/* Of all runs; `figure` gets an array for each of these. */
enum {
    BLOCH_RUN,
    BLOCH_CELL,
    BLOCH_TERMINAL,
    BLOCH_PERIOD,
    BLOCH_NEFF,
    BLOCH_KEFF,
    BLOCH_NG,
    BLOCH_NEFF_ERR,
    BLOCH_FIGURES
};
bool record_get_bloch(Pool *pool, const Record *record, const double *figure[BLOCH_FIGURES],
                      int *count, Status *status);

/* The run whose light it keeps, or -1. */
int record_light_run(const Record *record);
bool record_get_light(Pool *pool, const Record *record, DeviceLight *light, Status *status);

#endif
