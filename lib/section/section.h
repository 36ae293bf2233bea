/* A section file, evaluated for one set of parameter values. */
#ifndef WG_SECTION_SECTION_H
#define WG_SECTION_SECTION_H

#include "section/shape.h"

typedef struct {
    const char *name;
    int material;
} Region;

typedef struct {
    int conductor;
    const Statement *statement;
    Box box; /* of no height or no width for a line */
} Electrode;

/* Dopants in 1/cm^3, within a box, in the regions or the material of a name. */
typedef struct {
    const Statement *statement;
    const char *region;
    Box box;
    Quantity donors, acceptors;
} Doping;

/* What heats, cools and strains a chip. */
typedef struct {
    Values powers;          /* in mW/mm, by the name of the heated region or material */
    const Statement **heat; /* of each of those */
    int sinks;
    Electrode *sink;       /* its conductor is its place in `rises`, or -1 if it has no rise */
    Values rises;          /* in K; sinks whose rises are written alike share one */
    const Statement *cool; /* or NULL */
    double cooling;        /* in K */
} Thermal;

typedef struct {
    Box *item;
    int count;
} Boxes;

/* The guide's axis, x = origin, curves about x = origin - 1 / curvature. */
typedef struct {
    double curvature, origin;
} Bend;

/* `count` ranges of z, each `period` beyond the last. One of no length marks a kink in a wall. */
typedef struct {
    double from, to, period;
    int count;
} Range;

/* A range of x that holds one guide, at the end z = 0 or at the other. */
typedef struct {
    const char *name;
    int end;
    double x[2];
} PortRange;

/* How a file depends on z. */
typedef struct {
    bool used;   /* it is a device */
    bool moving; /* something may vary between the ends of the ranges */
    double z;    /* of this cross-section; outside 0 to the length it is that of a lead */
    int ranges, ports;
    Range *range;
    PortRange *port;    /* only those that it declares */
    uint64_t footprint; /* a fingerprint of what it extrudes from a layout; or 0 */
} Along;

#define LIGHT_SPEED 299792.458 /* um GHz */

typedef struct {
    Source *source;
    Values given;      /* the values that overrode the file's own */
    Values parameters; /* all of them, without the wavelength */
    double wavelength;
    int materials, regions, shapes, electrodes;
    Material *material;
    Region *region; /* region 0 is the background */
    Shape *shape;   /* in the order of painting; those of no area too */
    Electrode *electrode;
    Values conductors; /* their voltages; electrodes of one name are one conductor */
    int dopings;
    Doping *doping;
    Boxes traced; /* whose sides a mesh follows: those of the electrodes and the dopings */
    Thermal thermal;
    bool microwave; /* it has a frequency, with a wavelength of MICROWAVE_WAVELENGTH or more */
    Box window;     /* infinite where the tools choose */
    Border border[SIDES];
    Bend bend;
    double length;
    Along along;
    Placement placement;
    const Statement *mesh; /* the mesh statement, or NULL */
} Section;

/* Values in `given` that the file does not declare are ignored. For `slack`, see Light. */
Section *section_evaluate(Pool *pool, Source *source, Values given, double slack, Status *status);

/* The section again, with one parameter or the wavelength at a nearby value. */
Section *section_varied(Pool *pool, const Section *section, const char *name, double value,
                        Status *status);

/* A device's cross-section at some z. A file that uses z is evaluated at the given value named z,
 * and else at minus infinity. */
Section *section_at(Pool *pool, const Section *section, double z, Status *status);

/* Evaluates a device at some places along it, so that its faults show early. Warns of ranges that
 * lie outside it. */
bool section_check_along(const Section *section, Status *status);

/* Whether it stands for a whole device: it uses z, and no z was given. */
bool section_is_device(const Section *section);

/* Whether any region's medium varies across it. */
bool section_is_graded(const Section *section);

/* A parameter's value, or the wavelength; NaN if there is none of that name. */
double section_value(const Section *section, const char *name);

/* The region of a material under its own name, which is added if need be; -1 and an error if there
 * is none. */
int section_material_region(Pool *pool, Section *section, const char *material, Status *status);

/* Equal for sections that have the same shapes, traced boxes and borders. */
uint64_t section_geometry(const Section *section);

/* Donors less acceptors, in 1/cm^3. */
double section_doping(const Section *section, int region, Point point);

int section_region_at(const Section *section, Point point);

static inline const Material *section_material(const Section *section, int region) {
    return &section->material[section->region[region].material];
}

/* Whether a region goes by this name, or its material does. */
static inline bool section_region_is(const Section *section, int region, const char *name) {
    return text_equal(name, section->region[region].name) ||
           text_equal(name, section_material(section, region)->name);
}

static inline const char *section_name(const Section *section) {
    return section->source->paths.item[0];
}

#endif
