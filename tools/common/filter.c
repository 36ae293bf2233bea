#include "common/filter.h"

#include "common/heap.h"
#include "record/stream.h"

#include <string.h>

static bool next_record(Pool *pool, Stream *stream, Records *records, Status *status) {
    Record *record = NULL;
    if (!stream_next(stream, &record, status))
        return false;
    *records = (Records){NEW(pool, Record *, 1), record != NULL};
    records->item[0] = record;
    if (record)
        pool_move(record->pool, pool);
    return true;
}

static bool process_named(Pool *pool, Records records, Process process, void *context,
                          Status *status) {
    const char *origin = records.item[0]->origin;
    const char *subject = records.count == 1
                              ? record_label(pool, records.item[0])
                              : text_format(pool, "case %d", records.item[0]->case_number);
    tool_set_subject(subject);
    const bool ok = process(pool, records, context, status);
    tool_set_subject(NULL);
    return ok || strncmp(status->error, origin, strcspn(origin, ":")) == 0
               ? ok
               : FAIL_AT(status, "%s", subject);
}

static bool keep_going = false;

Option filter_keep_going(void) {
    return (Option){'k',
                    "keep-going",
                    NULL,
                    "report a case that fails, and go on",
                    .flag = &keep_going,
                    .unrecorded = true};
}

/* What is written or dropped as one: a record, a device, or with --keep-going a case. */
typedef struct Unit {
    struct Unit *next;
    Pool *pool;
    Records records;
} Unit;

typedef struct {
    Tool *tool;
    Grain grain;
    Lookahead ahead;
    Gather gather;
    bool gathering;
    Process process;
    void *context;
    Stream *stream;
    Join *join;
    Unit *first, *last;
    int waiting, read; /* records */
    bool ended, sound; /* the input */
    Status reading;    /* its failure is told after the records before it are done */
} Filtering;

static void read_unit(Filtering *run) {
    Pool *pool = pool_new(run->tool->pool);
    Unit *unit = NEW(pool, Unit, 1);
    unit->pool = pool;
    run->sound = run->grain == EACH_DEVICE
                     ? join_next(pool, run->join, &unit->records, &run->reading)
                 : keep_going ? stream_next_case(pool, run->stream, &unit->records, &run->reading)
                              : next_record(pool, run->stream, &unit->records, &run->reading);
    run->ended = !run->sound || !unit->records.count;
    if (run->ended)
        return;
    *(run->first ? &run->last->next : &run->first) = unit;
    run->last = unit;
    run->waiting += unit->records.count;
    run->read += unit->records.count;
    run->gathering = run->gather && run->gather(run->context, unit->records);
    for (int s = 0; run->ahead.announce && s < unit->records.count; s++)
        run->gathering = run->ahead.announce(run->context, unit->records.item[s]);
}

/* A stream of one record need not wait for its writer to end. */
static bool wants_more(const Filtering *run) {
    return !run->ended &&
           (!run->first || run->gathering ||
            (run->waiting <= run->ahead.count && (run->read > 1 || run->tool->operands.count > 1 ||
                                                  !run->first->records.item[0]->ends_stream)));
}

static bool process_unit(Filtering *run, const Unit *unit) {
    const int step = run->grain == EACH_DEVICE ? unit->records.count : 1;
    bool ok = true;
    for (int s = 0; s < unit->records.count; s += step) {
        Pool *pool = pool_new(unit->pool);
        ok = ok && process_named(pool, (Records){unit->records.item + s, step}, run->process,
                                 run->context, &run->tool->status);
        if (run->ahead.retire)
            run->ahead.retire(run->context);
    }
    return ok;
}

static bool run_filter(Filtering run) {
    Tool *tool = run.tool;
    heap_prepare();
    run.stream = stream_open(tool->pool, tool->operands);
    run.join = join_open(tool->pool, tool->operands);
    run.reading = tool->status;
    Sink sink;
    if (!sink_open(tool, &sink))
        return false;
    for (;;) {
        while (wants_more(&run))
            read_unit(&run);
        if (!run.first)
            break;
        const Unit *unit = run.first;
        run.first = unit->next;
        run.waiting -= unit->records.count;
        const bool done = process_unit(&run, unit);
        if (done ? !(keep_going ? sink_hold(&sink, unit->pool, unit->records)
                                : sink_write(&sink, unit->records))
                 : !keep_going)
            return false;
        if (!done)
            tool_complain(tool->status.error);
        if (!done || !keep_going)
            pool_free(unit->pool);
    }
    if (!run.sound)
        return FAIL(&tool->status, "%s", run.reading.error);
    return (!keep_going || !run.read || sink.held.count ||
            FAIL(&tool->status, "every case failed")) &&
           sink_close(&sink);
}

bool filter_run(Tool *tool, Grain grain, Process process, void *context) {
    return run_filter(
        (Filtering){.tool = tool, .grain = grain, .process = process, .context = context});
}

bool filter_run_ahead(Tool *tool, Lookahead ahead, Process process, void *context) {
    return run_filter((Filtering){.tool = tool,
                                  .grain = EACH_RECORD,
                                  .ahead = ahead,
                                  .process = process,
                                  .context = context});
}

bool filter_run_gathering(Tool *tool, Gather gather, Process process, void *context) {
    return run_filter((Filtering){.tool = tool,
                                  .grain = EACH_DEVICE,
                                  .gather = gather,
                                  .process = process,
                                  .context = context});
}
