#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>

#define FORMAT_INTO(message, format)                                                               \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf(message, STATUS_LENGTH, format, arguments);                                      \
        va_end(arguments);                                                                         \
    } while (0)

void status_set(Status *status, const char *format, ...) {
    FORMAT_INTO(status->error, format);
}

void status_prefix(Status *status, const char *format, ...) {
    char place[STATUS_LENGTH];
    const Status before = *status;
    FORMAT_INTO(place, format);
    status_set(status, "%s: %s", place, before.error);
}

void status_warn(const Status *status, const char *format, ...) {
    char message[STATUS_LENGTH];
    FORMAT_INTO(message, format);
    if (status->on_warning)
        status->on_warning(message);
}

void status_trace(const Status *status, const char *format, ...) {
    char message[STATUS_LENGTH];
    FORMAT_INTO(message, format);
    if (status->on_trace)
        status->on_trace(message);
}
