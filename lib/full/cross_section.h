/* Maxwell's weak form at one z of a device, pulled back to the mesh of its zone.
 *
 * Lengths are multiplied by the enclosure's wavenumber, and kappa is the light's own over that.
 * With u = dEt/dz - grad Ez, c = curl Et and the bend's metric h, the form is
 *     u.u / h + h c c - kappa^2 h E.eps.E.
 * A wall map with the stretches s and the slopes v turns the fields on the mesh into
 *     Et / s,   (Ez - v.Et) / h,   c / (sx sy),   (ux / sx + vy c, uy / sy - vx c). */
#ifndef WG_FULL_CROSS_SECTION_H
#define WG_FULL_CROSS_SECTION_H

#include "fem/form.h"
#include "full/route.h"

/* The six numbers of a field on the mesh: Et, Ez, u and c. */
typedef enum { GROUP_T, GROUP_Z, GROUP_U, GROUP_C, GROUPS } Group;
enum { STATE = 6 };
static const int GROUP_START[GROUPS + 1] = {0, 2, 3, 5, STATE};

static inline Family group_family(Group group) {
    return group == GROUP_Z ? SCALAR : VECTOR;
}

/* The parts of the form, by the groups of the test and the trial function. */
typedef enum { UU, UC, CU, CC, TT, TZ, ZT, ZZ, BLOCKS } Block;
static const Group BLOCK_GROUPS[BLOCKS][2] = {
    {GROUP_U, GROUP_U}, {GROUP_U, GROUP_C}, {GROUP_C, GROUP_U}, {GROUP_C, GROUP_C},
    {GROUP_T, GROUP_T}, {GROUP_T, GROUP_Z}, {GROUP_Z, GROUP_T}, {GROUP_Z, GROUP_Z}};

typedef struct {
    const Segment *segment;
    const Section *section;
    const int *region;   /* of each triangle */
    const Tensor *eps;   /* of each region, */
    const bool *varying; /* unless it is graded */
    Box box;
    WallMap map;
    double kappa;
    bool graded;
    int sloped; /* a bit for each axis along which walls move */
} CrossSection;

/* In the middle of a stretch. Its triangles are painted anew if `region` is NULL. */
bool cross_section_new(Pool *pool, const Route *route, const Stretch *stretch, const Device *device,
                       const Mesh *mesh, const int *region, CrossSection *at, Status *status);

/* Moves one to another fraction of its segment. */
bool cross_section_move(Pool *pool, const Route *route, const Stretch *stretch, double fraction,
                        CrossSection *at, Status *status);

/* A derivative by the wavelength takes this share of it as its step. */
#define DETUNING 1e-4

/* The same with the media of a nearby wavelength. */
bool cross_section_detune(Pool *pool, double factor, CrossSection *at, Status *status);

/* The matrix that takes a field's six numbers on the mesh to those in the device, with u / h. */
void state_transform(Moved moved, Complex metric, Complex transform[STATE][STATE]);

void cross_section_coefficients(const CrossSection *at, const Site *site,
                                Complex coefficient[STATE][STATE]);

/* What is integrated over a cross-section, with vectors as the first field and scalars as the
 * second. */
typedef enum {
    INTEGRAND_BLOCK,
    INTEGRAND_INSIDE, /* a block without the PML */
    INTEGRAND_MASS,   /* Et.Et */
    /* The whole form for waves with a squared index, without its odd terms, in the unknowns
     * Et + grad phi and phi = Ez / (i n). */
    INTEGRAND_SHIFTED
} IntegrandKind;

typedef struct {
    IntegrandKind kind;
    const CrossSection *at;
    Block block;
    Complex shift;
} Integrand;

/* For a mesh whose regions have a bit for each axis along which a triangle is within the box. */
Form integrand_form(const Integrand *integrand);

#endif
