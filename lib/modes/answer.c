#include "modes/answer.h"

#include <stdio.h>
#include <string.h>

/* The answer that is being found. */
static struct {
    Pool *pool;
    Answer *answer;
} present;

static void keep_remark(bool warning, const char *message) {
    Remark remark = {.warning = warning};
    snprintf(remark.text, sizeof remark.text, "%s", message);
    APPEND(present.pool, present.answer->remark, present.answer->remarks, remark);
}

static void keep_warning(const char *message) {
    keep_remark(true, message);
}

static void keep_trace(const char *message) {
    keep_remark(false, message);
}

static Matrix sketch_of(Pool *pool, const Modes *modes) {
    const Field *field = &modes->field;
    const Mesh *mesh = field->mesh;
    const Matrix sketch = matrix_new(pool, COMPLEX, 2 * mesh->triangles, modes->count);
    for (int t = 0; t < mesh->triangles; t++) {
        const int point = (field->first[t] + field->first[t + 1]) / 2;
        const double weight = sqrt(mesh_triangle_area(mesh, t));
        for (int m = 0; m < modes->count; m++)
            for (int c = 0; c < 2; c++)
                matrix_set(sketch, 2 * t + c, m,
                           weight * matrix_get(field->values, COMPONENTS * m + HX + c, point));
    }
    for (int m = 0; m < modes->count; m++)
        matrix_scale(matrix_columns(sketch, m, 1), 1 / matrix_norm(matrix_columns(sketch, m, 1)));
    return sketch;
}

Answer answer_solve(Pool *pool, const Guide *guide, const Request *request, const Mesh *earlier) {
    Pool *scratch = pool_new(NULL);
    Answer answer = {0};
    Status status = {.on_warning = keep_warning, .on_trace = keep_trace};
    present.pool = pool;
    present.answer = &answer;
    answer.ok =
        modes_solve(scratch, guide, request, earlier, &answer.report, &answer.modes, &status);
    present.answer = NULL;
    memcpy(answer.error, status.error, sizeof answer.error);
    if (answer.ok) {
        answer.sketch = sketch_of(pool, &answer.modes);
        answer.report.mesh = mesh_copy(pool, answer.report.mesh);
        if (request->no_fields)
            answer.modes.field = (Field){0};
        answer.modes = modes_select(pool, &answer.modes, NULL, answer.modes.count);
    }
    pool_free(scratch);
    return answer;
}

void answer_remark(const Answer *answer, bool warnings_only, const Status *status) {
    for (const Remark *own = answer->remark; own < answer->remark + answer->remarks; own++)
        if (own->warning || !warnings_only)
            (own->warning ? status_warn : status_trace)(status, "%s", own->text);
}

bool answer_deliver(Pool *pool, const Answer *answer, Modes *modes, Status *status) {
    answer_remark(answer, false, status);
    if (!answer->ok)
        return FAIL(status, "%s", answer->error);
    *modes = modes_select(pool, &answer->modes, NULL, answer->modes.count);
    return true;
}

static uint64_t warnings_fingerprint(const Answer *answer) {
    uint64_t print = 0;
    for (const Remark *own = answer->remark; own < answer->remark + answer->remarks; own++)
        print = own->warning ? fingerprint(print, own->text, strlen(own->text)) : print;
    return print;
}

bool answers_warn_alike(const Answer *a, const Answer *b) {
    return warnings_fingerprint(a) == warnings_fingerprint(b);
}
