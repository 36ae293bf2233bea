/* What wg-lsbr and wg-evolve put in a device's records. */
#ifndef WG_RECORD_DEVICE_PART_H
#define WG_RECORD_DEVICE_PART_H

#include "device/evolve.h"
#include "record/record.h"

/* A junction is kept with the section after it, and names the modes of the section before. */
void record_put_junction(Record *record, const Junction *junction, const Face *left,
                         const Face *right);
bool record_has_junction(const Record *record);

/* Whether it has a junction with this very section. */
bool record_follows(const Record *record, const Face *left);
bool record_get_junction(Pool *pool, const Record *record, int right, Junction *junction,
                         Status *status);

/* The numbers of the modes on its left and on its right. */
bool record_get_junction_labels(Pool *pool, const Record *record, const int *label[2],
                                Status *status);

/* Each section gets its own lengths, amplitudes and powers; the last also gets the whole device's
 * figures. */
void records_put_evolution(Records records, const Part *part, const Evolution *evolution);

/* The runs of a device that wg-evolve has been through. */
int record_runs(const Record *record);

/* `prefix` is "along" or "device". Adds one sample of one run to the table's last row. */
bool record_get_row(Table *table, const Record *record, const char *prefix, int run, int sample,
                    Status *status);

/* How a section's amplitudes change along it, with its perturbation if it has one. */
bool record_get_travel(Pool *pool, const Record *record, const Modes *modes, Travel *travel,
                       Status *status);

/* A section's passes in one run, and its length there. */
bool record_get_visits(Pool *pool, const Record *record, int modes, int run, Visit **visit,
                       int *visits, double *length, Status *status);

/* The whole device's, between its confined modes, from its last record. */
bool record_get_scattering(Pool *pool, const Record *record, int run, Scattering *scattering,
                           const int *label[2], Status *status);

#endif
