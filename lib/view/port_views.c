/* The views that the full method adds: S-parameters between ports, and Bloch modes. */
#include "record/device_part.h"
#include "record/full_part.h"
#include "view/view.h"

static bool require_full(const Record *last, const char *view, Status *status) {
    return record_is_full(last) || FAIL(status,
                                        "%s: the %s view needs wg-evolve --method full; the modal "
                                        "method has the scattering view",
                                        last->origin, view);
}

static void set_terminal(Table *table, const char *port, const char *mode, const char *terminal) {
    const Words halves = text_split(table->pool, terminal, ':');
    table_set_word(table, port, halves.item[0]);
    table_set_word(table, mode, halves.item[halves.count - 1]);
}

bool view_port_rows(Table *table, Records records, const Selection *selection, Status *status) {
    static const char *const OWN = "from from_mode to to_mode s s_phase s_err power s_db phase_err";
    const Record *last = records.item[records.count - 1];
    const Words terminal = record_terminals(table->pool, last);
    if (!require_full(last, "ports", status))
        return false;
    for (int run = 0; run < record_runs(last); run++) {
        Scattering scattering;
        const int *label[2];
        const double *error[2];
        if (!record_get_scattering(table->pool, last, run, &scattering, label, status) ||
            !record_get_errors(table->pool, last, run, error, status))
            return false;
        const int count = scattering.matrix.rows;
        if (terminal.count != count)
            return FAIL(status, "%s: the record is damaged: it lacks the names of its ports",
                        last->origin);
        for (int k = 0; k < count * count && selection_has_run(selection, last, run); k++) {
            const int from = k / count, to = k % count;
            const Complex value = matrix_get(scattering.matrix, to, from);
            if (!view_start_run(table, records, run, OWN, status))
                return false;
            set_terminal(table, "from", "from_mode", terminal.item[from]);
            set_terminal(table, "to", "to_mode", terminal.item[to]);
            table_set(table, "s", cabs(value));
            table_set(table, "s_phase", carg(value));
            table_set(table, "s_err", error[0][from]);
            table_set(table, "power", magnitude_squared(value));
            table_set(table, "s_db", 20 * log10(cabs(value)));
            table_set(table, "phase_err", fmin(error[1][from] / cabs(value), PI));
        }
    }
    return true;
}

bool view_bloch_rows(Table *table, Records records, const Selection *selection, Status *status) {
    const Record *last = records.item[records.count - 1];
    const Words terminal = record_terminals(table->pool, last);
    const double *figure[BLOCH_FIGURES];
    int count = 0;
    if (!require_full(last, "bloch", status) ||
        !record_get_bloch(table->pool, last, figure, &count, status))
        return false;
    if (!count)
        return FAIL(status,
                    "%s: the device has no repeated cell that a mode of its first end enters; draw "
                    "one with "
                    "every= and count=, or give wg-evolve --repeat",
                    last->origin);
    for (int k = 0, mode = 0; k < count; k++) {
        const double run = figure[BLOCH_RUN][k], source = figure[BLOCH_TERMINAL][k];
        if (!(run >= 0 && run < record_runs(last) && source >= 0 && source < terminal.count))
            return FAIL(status, "%s: the record is damaged: a Bloch mode has no run or no port",
                        last->origin);
        mode = k && run == figure[BLOCH_RUN][k - 1] &&
                       figure[BLOCH_CELL][k] == figure[BLOCH_CELL][k - 1]
                   ? mode + 1
                   : 0;
        if (!selection_has_run(selection, last, (int)run) ||
            (selection->mode >= 0 && selection->mode != mode))
            continue;
        if (!view_start_run(table, records, (int)run,
                            "cell mode from from_mode period neff keff ng neff_err", status))
            return false;
        table_set(table, "cell", figure[BLOCH_CELL][k]);
        table_set(table, "mode", mode);
        set_terminal(table, "from", "from_mode", terminal.item[(int)source]);
        table_set(table, "period", figure[BLOCH_PERIOD][k]);
        table_set(table, "neff", figure[BLOCH_NEFF][k]);
        table_set(table, "keff", figure[BLOCH_KEFF][k]);
        table_set(table, "ng", figure[BLOCH_NG][k]);
        table_set(table, "neff_err", figure[BLOCH_NEFF_ERR][k]);
    }
    return true;
}
