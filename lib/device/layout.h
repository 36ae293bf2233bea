/* The options that lay a device out: lengths, repeats and ports. */
#ifndef WG_DEVICE_LAYOUT_H
#define WG_DEVICE_LAYOUT_H

#include "device/chain.h"
#include "section/sweep.h"

typedef struct {
    const char *name;
    Box box;
} Port;

/* SECTION=VALUES, where SECTION is a number, FIRST:LAST, all, or taper. */
typedef struct {
    int first, last; /* last is -1 for all */
    bool taper;      /* the value is the whole length of each taper */
    const char *name, *values;
} LengthRule;

typedef struct {
    int rules, repeats, ports;
    LengthRule *rule;
    Repeat *repeat;
    Port *port;
} DeviceLayout;

bool layout_parse(Pool *pool, Words lengths, Words repeats, Words ports, DeviceLayout *layout,
                  Status *status);

/* What the rules need to know of a section. */
typedef struct {
    double length, beat;
    int slice, slices;
} Measures;

/* A run is one choice of lengths; the last rule varies fastest. */
typedef struct {
    int runs;
    double *length;  /* runs by sections, the sections running fastest */
    Words names;     /* of the rules that have several values, */
    double *setting; /* and their values in each run */
} Runs;

bool layout_runs(Pool *pool, const DeviceLayout *layout, const Measures *section, int sections,
                 Runs *runs, Status *status);

#endif
