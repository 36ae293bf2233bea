/* How the library reports: a function that fails returns false or NULL and leaves its reason here.
 */
#ifndef WG_BASE_STATUS_H
#define WG_BASE_STATUS_H

#include <stdbool.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

enum { STATUS_LENGTH = 768 };

typedef struct {
    char error[STATUS_LENGTH];
    void (*on_warning)(const char *message); /* may be NULL */
    void (*on_trace)(const char *message);   /* may be NULL */
} Status;

void status_set(Status *status, const char *format, ...) PRINTF_LIKE(2);

/* Puts "PLACE: " before the error. */
void status_prefix(Status *status, const char *format, ...) PRINTF_LIKE(2);

/* A result that is doubtful, or not what was asked for. */
void status_warn(const Status *status, const char *format, ...) PRINTF_LIKE(2);

/* A step of a long computation. */
void status_trace(const Status *status, const char *format, ...) PRINTF_LIKE(2);

#define FAIL(status, ...) (status_set(status, __VA_ARGS__), false)
#define FAIL_AT(status, ...) (status_prefix(status, __VA_ARGS__), false)

#endif
