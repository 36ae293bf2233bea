/* A section while its statements are being read. */
#ifndef WG_SECTION_EVALUATION_H
#define WG_SECTION_EVALUATION_H

#include "section/section.h"

typedef struct {
    Pool *pool;
    Section *section;
    Scope *scope;
    Values given;
    double slack;
    bool own_frequency; /* the file has a parameter of that name, which is then no more than that */
    bool by_frequency;  /* it has the statement */
    const Statement *boundary;
    int corners; /* of all the shapes so far */
    struct Extrusions *extrusions;
} Evaluation;

/* Paints a shape, which is already placed, with the statement's material and name=. For NULL it
 * only adds the region, so that a device has the same regions at every z. */
bool evaluation_paint(Evaluation *evaluation, const Statement *statement, const Shape *shape,
                      Status *status);

/* Declares that the section may jump or kink at the ends of a range; it is then a device. */
bool evaluation_add_range(Evaluation *evaluation, Range range, Status *status);

/* Reads z=, every= and count=, and tells whether the shape is there at this z. */
bool evaluation_presence(Evaluation *evaluation, const Statement *statement, bool *present,
                         Status *status);

/* Reads the layout and extrude statements together, before any shape, for they set the length. Its
 * errors name their place. */
bool evaluation_read_layout(Evaluation *evaluation, Statements statements, Status *status);

/* Gives a name the value from the command line, or else its own. */
double evaluation_define(Evaluation *evaluation, const char *name, double own);

/* After the last statement: a file for light that is given a frequency becomes one for that. */
bool evaluation_retune(const Evaluation *evaluation, Status *status);

bool evaluation_check_name(const char *name, Status *status);

/* Its number, or -1. */
int section_find_material(const Section *section, const char *name);

/* Each reads the statement of its name. */
bool evaluation_background(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_shift(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_mirror(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_window(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_boundary(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_bend(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_electrode(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_wavelength(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_frequency(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_dope(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_heat(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_sink(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_cool(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_outline(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_extrude(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_port(Evaluation *evaluation, const Statement *statement, Status *status);

/* After the last statement: moves the window and the walls with the section. */
bool evaluation_place_borders(const Evaluation *evaluation, Status *status);

#endif
