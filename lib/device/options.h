/* What wg-evolve's flags say of a chain: its lengths, its repeats, and where to measure power. */
#ifndef WG_DEVICE_OPTIONS_H
#define WG_DEVICE_OPTIONS_H

#include "device/chain.h"
#include "section/sweep.h"

/* A box of --port, through which the power is wanted. */
typedef struct {
    const char *name;
    Box box;
} Monitor;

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
    Monitor *port;
} DeviceOptions;

bool device_options_parse(Pool *pool, Words lengths, Words repeats, Words ports,
                          DeviceOptions *options, Status *status);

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

bool device_options_runs(Pool *pool, const DeviceOptions *options, const Measures *section,
                         int sections, Runs *runs, Status *status);

#endif
