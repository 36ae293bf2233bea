/* A point of a triangle, with the geometry that integrals need there.
 *
 * Beyond mesh->absorber a coordinate turns 45 degrees into the complex plane: x becomes x - i (x -
 * start). Outgoing waves then die as fast as they oscillate, and evanescent ones as they did, so
 * one absorber suits every mode. Beyond mesh->round_absorber the radius turns likewise. */
#ifndef WG_FEM_SITE_H
#define WG_FEM_SITE_H

#include "mesh/chart.h"

typedef struct {
    int triangle, region;
    Point reference, point;
    Complex x;              /* point.x, continued into the absorber */
    double area;            /* real area for unit reference area */
    Complex measure;        /* the same in the complex coordinates */
    Complex curl;           /* a curl in the plane, for a unit curl in reference coordinates */
    Complex inverse[2][2];  /* turns a gradient in reference coordinates into one in the plane */
    bool absorbing, turned; /* whether either coordinate is complex, and whether x is */
} Site;

Site site_at(const Mesh *mesh, int triangle, const Chart *chart, Point reference);

/* To another point of the same triangle. */
void site_move(Site *site, const Mesh *mesh, const Chart *chart, Point reference);

bool mesh_has_absorber(const Mesh *mesh);

#endif
