#include "common/whole_devices.h"

#include "full/solve.h"
#include "record/assembly.h"
#include "record/device_part.h"
#include "record/full_part.h"
#include "record/port_part.h"

/* So many cases are solved together. Over LIT_CASES of them keep no light unless that is asked for,
 * since it takes some megabytes for each. */
enum { BATCH_CASES = 128, LIT_CASES = 8 };

struct Gathered {
    Gathered *next;
    Pool *pool;
    Records records;
    Problem problem;
    Outcome *outcome; /* NULL until it is solved */
    bool alone;       /* a batch that held it has failed */
};

bool records_want_full(Records records) {
    for (int s = 0; s < records.count; s++)
        if (record_has_junction(records.item[s]) &&
            text_equal(attribute_text(&records.item[s]->dataset->attributes, "junction_method"),
                       JUNCTION_METHOD_NAMES[JUNCTION_FULL]))
            return true;
    return records_use_z(records);
}

bool whole_devices_gather(WholeDevices *job, Records records) {
    Pool *pool = pool_new(job->pool);
    Gathered **end = &job->first;
    int count = 1;
    for (; *end; end = &(*end)->next)
        count++;
    *end = NEW(pool, Gathered, 1);
    **end = (Gathered){.pool = pool, .records = records};
    return count < BATCH_CASES &&
           words_find(record_words(pool, records.item[0], "swept"), "wavelength") >= 0;
}

static bool pose(const WholeDevices *job, Gathered *own, Status *status) {
    const Records records = own->records;
    const Part *part = records_load_parts(own->pool, records, status);
    PartPort *port = NEW(own->pool, PartPort, records.count);
    for (int s = 0; part && s < records.count; s++) {
        port[s] =
            (PartPort){record_port_number(records.item[s]), record_ports(records.item[s]), {0}};
        if (port[s].count && !record_get_port(own->pool, records.item[s], &port[s].range, status))
            return false;
    }
    const char *obstacle = part ? problem_obstacle(part, port, records.count) : NULL;
    return obstacle ? FAIL(status, "the full method cannot solve this: %s", obstacle)
                    : part && problem_new(own->pool, part, port, records.count, job->options,
                                          job->launch, &own->problem, status);
}

/* Solves `count` cases from the first on. The outcomes of all last as long as the last one. */
static bool solve_batch(const WholeDevices *job, int count, Status *status) {
    Pool *pool = pool_new(NULL);
    Device *device = NULL;
    Gathered *own = job->first, *last = own;
    int devices = 0;
    bool ok = true;
    for (int k = 0; ok && k < count; k++, own = own->next) {
        ok = pose(job, last = own, status);
        for (int run = 0; ok && run < own->problem.runs.runs; run++) {
            APPEND(pool, device, devices, own->problem.device[run]);
            device[devices - 1].keeps_light = run == own->problem.runs.runs - 1 &&
                                              !job->no_fields &&
                                              (job->fields || count <= LIT_CASES);
        }
    }
    Outcome *outcome = NEW(last->pool, Outcome, devices);
    ok = ok && full_solve(last->pool, device, devices, job->tolerance, outcome, status);
    own = job->first;
    for (int k = 0; k < count; k++, own = own->next) {
        own->alone = true;
        own->outcome = ok ? outcome : NULL;
        outcome += ok ? own->problem.runs.runs : 0;
    }
    pool_free(pool);
    return ok;
}

bool whole_devices_solve(Pool *pool, WholeDevices *job, Records records, Status *status) {
    Gathered *own = job->first;
    int count = 1;
    for (const Gathered *next = own->next; next; next = next->next)
        count++;
    const bool ok = own->outcome || (count > 1 && !own->alone && solve_batch(job, count, status)) ||
                    solve_batch(job, 1, status);
    if (ok) {
        const Evolution evolution =
            problem_evolution(pool, &own->problem, own->outcome, job->tolerance, status);
        for (int s = 0; s < records.count; s++)
            record_begin(records.item[s], FILTER_EVOLVE, job->command);
        records_put_evolution(records, own->problem.part, &evolution);
        record_put_outcomes(records.item[records.count - 1], &own->problem, own->outcome);
    }
    job->first = own->next;
    pool_free(own->pool);
    return ok;
}
