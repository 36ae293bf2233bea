#include "base/parallel.h"
#include "common/filter.h"
#include "common/workers.h"
#include "record/modes_part.h"
#include "record/perturb_part.h"
#include "record/section_part.h"

#include <limits.h>
#include <string.h>

typedef struct {
    const char *command;
    Statements statements;
    int section;
} Job;

static bool process(Pool *pool, Records records, void *context, Status *status) {
    const Job *job = context;
    Record *record = records.item[0];
    Modes modes;
    Shifts shifts;
    if (job->section >= 0 && job->section != record->section)
        return !record->ends_case || job->section < record->section ||
               FAIL(status, "there is no section %d", job->section);
    const Guide *guide = record_get_modes(pool, record, true, &modes, status)
                             ? record_get_guide(pool, record, status)
                             : NULL;
    if (!guide || !perturbation_apply(pool, job->statements, guide, &modes, &shifts, status))
        return false;
    Words texts = {0};
    for (const Statement *statement = job->statements.item;
         statement < job->statements.item + job->statements.count; statement++)
        APPEND(pool, texts.item, texts.count,
               text_format(pool, "%s %s", statement->keyword, statement->rest));
    record_begin(record, FILTER_PERT, job->command);
    attribute_set_text(record->pool, &record->dataset->attributes, "perturbation",
                       text_join(pool, texts, "\n"));
    record_put_shifts(record, &shifts);
    return true;
}

static bool read_statements(Tool *tool, Words expressions, Words files, Statements *statements) {
    for (int k = 0; k < files.count; k++) {
        const int before = statements->count;
        Source *source = source_open(tool->pool, files.item[k], &tool->status);
        if (!source || !statements_parse(tool->pool, source, files.item[k], source->texts.item[0],
                                         statements, &tool->status))
            return false;
        if (statements->count == before)
            return FAIL(&tool->status, "%s: there is no statement", files.item[k]);
    }
    const char *text = text_join(tool->pool, expressions, "\n"),
               *plain = text_decode(tool->pool, (Bytes){(unsigned char *)text, strlen(text)});
    return statements_parse(tool->pool, NULL, "-e", plain ? plain : text, statements,
                            &tool->status) &&
           (statements->count || FAIL(&tool->status, "-e: there is no statement")) &&
           perturbation_check(*statements, &tool->status);
}

int main(int argc, char **argv) {
    Job job = {.section = -1};
    int cores = 0;
    Words expressions = {0}, files = {0};
    const Option options[] = {
        {'e', "statement", "TEXT",
         "absorb, faraday, delta, vary, move or tolerance;\nall statements add up",
         .list = &expressions},
        {'f', "file", "FILE", "read statements from FILE", .list = &files},
        {0, "section", "N", "perturb only this section of each device", .integer = &job.section,
         .most = INT_MAX},
        workers_option(&cores),
        filter_keep_going(),
    };
    const Usage usage = {"wg-pert",
                         "[RECORDS]...",
                         "Find how modes shift and couple under a small change, to first order.",
                         "wg-mesh strip.wg | wg-modes | wg-pert -e 'vary W' | wg-table",
                         options,
                         COUNT_OF(options),
                         false};
    Tool tool = tool_start(&usage, argc, argv);
    parallel_set_threads(cores);
    if (!expressions.count && !files.count)
        tool_misused("give a statement with -e, or a file of them with -f");
    job.command = tool.command;
    return tool_finish(&tool, read_statements(&tool, expressions, files, &job.statements) &&
                                  filter_run(&tool, EACH_RECORD, process, &job));
}
