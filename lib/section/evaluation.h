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
    const Statement *boundary;
    int corners; /* of all the shapes so far */
} Evaluation;

bool evaluation_check_name(const char *name, Status *status);

/* Each reads the statement of its name. */
bool evaluation_shift(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_mirror(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_window(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_boundary(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_bend(Evaluation *evaluation, const Statement *statement, Status *status);
bool evaluation_electrode(Evaluation *evaluation, const Statement *statement, Status *status);

/* After the last statement: moves the window and the walls with the section. */
bool evaluation_place_borders(const Evaluation *evaluation, Status *status);

#endif
