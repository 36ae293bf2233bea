/* Files for other programs. */
#ifndef WG_VIEW_EXPORT_H
#define WG_VIEW_EXPORT_H

#include "view/view.h"

/* Gathers a device's scattering matrices over a sweep of the wavelength. */
typedef struct Touchstone Touchstone;

Touchstone *touchstone_new(Pool *pool);
bool touchstone_add(Touchstone *touchstone, Records records, Status *status);

/* Version 1, with frequencies rising. The file's name, if it has one, must end in .sNp for N ports.
 */
bool touchstone_write(const Touchstone *touchstone, const char *path, FILE *file, Status *status);

/* A section's mesh, its modes, or a device's light at the selected z, as a legacy VTK file of
 * triangles. */
bool vtk_write(Records records, const Selection *selection, FILE *file, Status *status);

#endif
