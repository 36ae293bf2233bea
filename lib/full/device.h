/* What the full method solves: segments end to end, between two leads that run on for ever. */
#ifndef WG_FULL_DEVICE_H
#define WG_FULL_DEVICE_H

#include "device/chain.h"
#include "device/launch.h"

/* A uniform section, a file that uses z, or the smooth taper through some slices. */
typedef struct {
    const Section *section; /* of a taper, its first slice */
    const Guide *guide;     /* of a uniform section, whose record may have changed its media */
    int slices;
    const Section **slice;
    const Face **face; /* of each slice, or of the one section; NULL for a file that uses z */
    int part;          /* its first in the chain */
    double length;
} Segment;

/* The modes that light enters and leaves by, at one end: those of each face in turn that are
 * confined. */
typedef struct {
    int faces;
    const Face **face;
} End;

typedef struct {
    double wavelength;
    int segments, repeats;
    const Segment *segment;
    const Repeat *repeat; /* of segments */
    End end[2];
    const Beam *beam; /* that is launched, or NULL; */
    Matrix launch;    /* and else the launch's amplitudes on the terminals */
    bool keeps_light;
} Device;

static inline bool segment_is_uniform(const Segment *segment) {
    return segment->guide != NULL;
}

/* The cross-section at a fraction of the length; an infinite one gives a lead. */
const Section *segment_at(Pool *pool, const Segment *segment, double fraction, Status *status);

/* A segment's medium in one of its cross-sections. Beyond the box a graded one keeps its value. */
Tensor segment_permittivity(const Segment *segment, const Section *section, int region, Box box,
                            Point point);

/* Whether that varies within a region. */
bool segment_is_graded(const Segment *segment, const Section *section, int region);

int end_modes(End end);

/* The terminals of a device are the modes of its first end, then those of its last. */
static inline int device_terminals(const Device *device) {
    return end_modes(device->end[0]) + end_modes(device->end[1]);
}

/* With the repeats. */
double device_length(const Device *device);

/* Whether two devices differ only in their wavelength, and in lengths that can share a mesh. */
bool devices_are_alike(const Device *a, const Device *b);

#endif
