/* A field that changes the light: what the rest of the suite needs to know of its physics. An
 * effect is one file that fills in an Effect, a row of EFFECTS, and a tool that names it. */
#ifndef WG_EFFECTS_EFFECT_H
#define WG_EFFECTS_EFFECT_H

#include "fem/adaptive.h"
#include "section/section.h"

/* In the order in which their fields may depend on each other. */
#define EFFECT_TOOLS "wg-bias", "wg-heat", "wg-stress"

enum { FIELD_TOOLS = COUNT_OF(((const char *[]){EFFECT_TOOLS})), MEASURE_LIMIT = 5 };

/* One quantity of a field. */
typedef struct {
    const char *column, *title;
    const char *variable, *units;           /* in a record, */
    const char *unit_variable, *unit_units; /* and there for a drive of 1 */
    const char *label;                      /* of its picture's colour bar; NULL for no picture */
    bool vector;      /* it is along x and the next is along y: a picture shows their size */
    bool averaged;    /* the mesh view has its mean in each region */
    bool logarithmic; /* the field holds its natural logarithm */
} Measure;

typedef struct Imposed Imposed;

typedef struct {
    const Section *section;
    const Mesh *base;     /* the mesh of the shapes, which the field's own refines */
    const Imposed *cause; /* the field of the effect that drives this one, or NULL */
} FieldTask;

/* A number, or a square matrix over the drives, for the record. A number is a column as well. */
typedef struct {
    const char *name, *units, *title;
    bool square;
    const double *value;
} Finding;

typedef struct {
    Finding *item;
    int count;
} Findings;

/* How a field settles after a step: at time t it lacks the sum of part k times exp(-t / time[k]).
 */
typedef struct {
    int count;
    double *time; /* in microseconds */
    Field parts;
} Lags;

typedef struct Effect {
    const char *tool, *view, *noun;
    const char *prefix;          /* of its mesh in a record */
    const char *change_variable; /* the change of the permittivity there */
    struct {
        const char *noun, *dimension, *list, *variable, *units, *title;
    } drive;
    int measures;
    Measure measure[MEASURE_LIMIT];

    /* Whether the section has statements for it. Of a tool's effects, the first such one is used.
     */
    bool (*wanted)(const Section *section);
    /* Its sources by name, such as voltages. Unless it is nonlinear, the solution has a case for
     * each at 1, followed by one for each of the cause's. */
    Values (*drives)(Pool *pool, const Section *section);
    bool nonlinear;
    const struct Effect *cause;
    MaterialQuantity constants[2]; /* the first and the last that the solution depends on */
    /* The boxes whose sides its mesh follows, and whether named regions matter too. */
    Boxes (*traced)(Pool *pool, const Section *section);
    bool by_region;
    bool ill_conditioned; /* so that a derivative needs a long step to rise above the rounding */
    uint64_t (*fingerprint)(const FieldTask *task); /* of all else that it depends on; or NULL */
    double (*distance)(const FieldTask *task,
                       const Section *other); /* in that, as a share; or NULL */

    /* For a field that fills the chip, whatever window the light has: the walls that bound it, a
     * bit for each side. NULL for one that keeps to the light's mesh. */
    unsigned (*walls)(const Section *section);
    /* Checks the task, and gives the first mesh. */
    Mesh *(*prepare)(Pool *pool, const FieldTask *task, Status *status);
    /* Its context will be the FieldTask, and its weights those of `weight`. */
    Adaptive problem;
    double (*weight)(const Material *material, Point point);
    /* Refuses or flags a solution that the model does not hold for; or NULL. */
    bool (*verify)(Pool *pool, const FieldTask *task, const Field *field, Status *status);
    /* What the solution shows at these values of its drives. */
    Findings (*report)(Pool *pool, const FieldTask *task, const Adapted *solution,
                       const double *drive);
    /* For a step of the drives by these amounts; NULL if it follows them at once. */
    bool (*lag)(Pool *pool, const FieldTask *task, const Mesh *mesh, const double *step, Lags *lags,
                Status *status);

    /* The change for a unit of one measure: of the permittivity, or of the tensor of indices. */
    Tensor (*response)(const Material *material, Point point, int measure);
    bool of_index;
    bool bounded; /* the change has no spikes at corners for a picture to clip */
    /* A further change of the index that is isotropic, not linear, and may be abrupt; or
     * NULL. The field's mesh refines that of the light. */
    Complex (*abrupt)(const Material *material, const double *values);
    bool (*acts_on)(const Material *material);
} Effect;

extern const Effect CARRIERS, ELECTROSTATICS, CONDUCTION, ELASTICITY;

/* Ends in NULL. */
extern const Effect *const EFFECTS[];

/* A tool's place in EFFECT_TOOLS. */
int effect_slot(const char *tool);

/* The effect of the tool at that place; with no section, its plainest. */
const Effect *effect_of_tool(int slot, const Section *section);

/* Its own, and those of its cause. */
Values effect_drives(Pool *pool, const Effect *effect, const Section *section);

/* The names of the solution's cases. */
Words effect_cases(Pool *pool, const Effect *effect, const FieldTask *task);

/* The section to mesh for a field that fills the chip: it has only the effect's own walls, no bend
 * and no graded index, and the traced boxes in place of its electrodes. */
Section *effect_chip(Pool *pool, const Effect *effect, const Section *section);

/* Equal for tasks that have the same solution. */
uint64_t effect_fingerprint(const Effect *effect, const FieldTask *task);

/* `nearby` is NULL, or a solution of a similar task. With `same_mesh` it also gives the first mesh.
 */
bool effect_solve(Pool *pool, const Effect *effect, const FieldTask *task, double tolerance,
                  const Level *nearby, bool same_mesh, Adapted *solution, Status *status);

/* The estimated error of the measures' means, at these values of the drives. */
double effect_error(const Effect *effect, const Adapted *solution, const double *drive);

void findings_add(Pool *pool, Findings *findings, const char *name, const char *units,
                  const char *title, double value);

#endif
