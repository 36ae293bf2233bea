#include "common/filter.h"

#include "common/heap.h"
#include "common/output.h"
#include "record/stream.h"

#include <string.h>

bool sink_open(Tool *tool, Sink *sink) {
    *sink = (Sink){.tool = tool,
                   .numbered = output_numbered(tool->pool, tool->output, 0) != NULL,
                   .printer = {.pool = tool->pool, .header = true}};
    sink->printer.file = sink->numbered ? NULL : output_open(tool->output, &tool->status);
    return sink->numbered || sink->printer.file;
}

static bool write_record(Pool *pool, Sink *sink, Record *record) {
    Status *status = &sink->tool->status;
    Bytes bytes;
    record->ends_stream |= sink->numbered;
    if (!record_encode(pool, record, &bytes, status))
        return false;
    FILE *file =
        sink->numbered
            ? output_open(output_numbered(pool, sink->tool->output, sink->written++), status)
            : sink->printer.file;
    if (!file)
        return false;
    fwrite(bytes.data, 1, bytes.size, file);
    return sink->numbered ? output_close(status) : output_flush(status);
}

bool sink_write(Sink *sink, Records records) {
    if (!sink->numbered && printer_is_terminal(&sink->printer)) {
        Status *status = &sink->tool->status;
        const View *view = record_has(records.item[0], FILTER_EVOLVE)
                               ? view_named(records.item[0]->pool, "device", status)
                               : view_default(records);
        return printer_print_view(&sink->printer, view, records,
                                  &(Selection){.mode = -1, .section = -1, .case_number = -1},
                                  status);
    }
    bool ok = true;
    for (int s = 0; ok && s < records.count; s++) {
        Pool *pool = pool_new(NULL);
        ok = write_record(pool, sink, records.item[s]);
        pool_free(pool);
    }
    return ok;
}

bool sink_close(Sink *sink) {
    return sink->numbered || output_close(&sink->tool->status);
}

static bool next_record(Pool *pool, Stream *stream, Records *records, Status *status) {
    Record *record = NULL;
    if (!stream_next(stream, &record, status))
        return false;
    *records = (Records){COPY(pool, &record, 1), record != NULL};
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

bool filter_run(Tool *tool, Grain grain, Process process, void *context) {
    heap_prepare();
    Stream *stream = stream_open(tool->pool, tool->operands);
    Join *join = join_open(tool->pool, tool->operands);
    Sink sink;
    bool ok = sink_open(tool, &sink);
    for (Records records = {NULL, 1}; ok && records.count;) {
        Pool *pool = pool_new(tool->pool);
        ok = grain == EACH_RECORD ? next_record(pool, stream, &records, &tool->status)
                                  : join_next(pool, join, &records, &tool->status);
        if (ok && records.count)
            ok = process_named(pool, records, process, context, &tool->status) &&
                 sink_write(&sink, records);
        pool_free(pool);
    }
    return ok && sink_close(&sink);
}
