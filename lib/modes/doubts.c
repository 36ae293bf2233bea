#include "modes/doubts.h"

#include "modes/disk.h"
#include "modes/media.h"

#include <stdio.h>
#include <string.h>

/* A mode with this share of its power in a core of finite size is the core's, metal or no metal. */
static const double CORE_SHARE = 0.15;

/* A dielectric that holds fewer modes than this by Weyl's law, as a microwave line's board does, is
 * no core. */
static const double CORE_MODES = 0.1;

/* Near the noise one digit of keff will do, and no measurement shows a negligible one: at 1.55 um
 * it is 0.004 dB/km. */
static const double NOISY_LOSS = 1e-11, NEGLIGIBLE_LOSS = 1e-13;

/* keff is flagged if its error is over this share of it; near the noise, over this. */
static const double LOSS_DOUBT = 0.05, NOISY_DOUBT = 0.5;

/* A node within this share of the box's size from a side lies on it. */
static const double ROUNDING = 1e-9;

/* A dielectric of this loss tangent, such as a contact layer, is there to absorb. */
static const double ABSORBING_TANGENT = 0.01;

/* The densest dielectric that could guide, by preference a clear one, and then one that stays
 * within the box; or -1. */
static int find_core(Pool *pool, const Solution *solution, bool *bounded) {
    const Guide *guide = solution->guide;
    const Mesh *mesh = mesh_cropped(pool, guide->mesh, guide->mesh->box);
    const Box inside = box_grown(mesh->box, -ROUNDING * box_size(mesh->box));
    bool *endless = NEW(pool, bool, guide->regions);
    double *highest = NEW(pool, double, guide->regions), *modes = NEW(pool, double, guide->regions);
    for (int t = 0; t < mesh->triangles; t++) {
        const Triangle *triangle = &mesh->triangle[t];
        highest[triangle->region] = fmax(highest[triangle->region], media_highest(guide, mesh, t));
        modes[triangle->region] += spectrum_count(guide, mesh, t, 0);
        for (int k = 0; k < 3; k++)
            for (int side = 0; side < SIDES; side++)
                endless[triangle->region] |=
                    mesh->border[side] == BORDER_OPEN &&
                    side_sign(side) * (point_coordinate(mesh->node[triangle->node[k]], side / 2) -
                                       inside.edge[side]) >
                        0;
    }
    int core = -1, best = -1;
    for (int r = 0; r < guide->regions; r++) {
        const double loss = fabs(cimag(tensor_mean(guide->medium[r].permittivity)));
        const int rank = 2 * (loss < ABSORBING_TANGENT * highest[r]) + !endless[r];
        if (highest[r] >
                fmax(solution->spectrum.cladding, solution->spectrum.lowest) * (1 + SAME_MEDIUM) &&
            modes[r] > CORE_MODES &&
            (rank > best || (rank == best && highest[r] > highest[core]))) {
            core = r;
            best = rank;
        }
    }
    *bounded = core >= 0 && !endless[core];
    return core;
}

void flag_plasmons(const Solution *solution, const Status *status) {
    const ModeStage *stage = &solution->stage;
    if (!solution->spectrum.metal || solution->spectrum.closed || solution->home.region ||
        !stage->pairs.count || !isnan(solution->request->near))
        return;
    Pool *pool = pool_new(NULL);
    const Mesh *mesh = stage->pencil->space->mesh;
    const double *power =
        pencil_powers(pool, stage->pencil, (Eigenpairs){stage->pairs.item, 1}).data;
    bool bounded = false;
    const int core = find_core(pool, solution, &bounded);
    double total = 0, in_core = 0, in_metal = 0;
    for (int t = 0; t < mesh->triangles; t++) {
        total += power[t];
        in_core += bounded && mesh->triangle[t].region == core ? power[t] : 0;
        in_metal += power[t] * plasmon_weight(creal(stage->pairs.item->value),
                                              cabs(media_conductor(solution->guide, mesh, t)));
    }
    if (core >= 0 && in_metal > total / 2 && in_core < CORE_SHARE * total)
        status_warn(status,
                    "the first mode lives on a metal; --in %s finds those of the dielectric core",
                    solution->guide->section->region[core].name);
    pool_free(pool);
}

static bool is_filtered(const Request *request) {
    return request->regions || request->polarization != POLARIZATION_ANY;
}

static void flag_absence(const Solution *solution, const Status *status) {
    static const char *const kinds[] = {"", " TE", " TM"};
    const Request *request = solution->request;
    const Spectrum *spectrum = &solution->spectrum;
    if (is_filtered(request))
        status_warn(status, "there is no confined%s mode%s%s; try --near, or without %s",
                    kinds[request->polarization], request->regions ? " that lives in " : "",
                    request->regions ? request->regions : "",
                    !request->regions                           ? "--pol"
                    : request->polarization == POLARIZATION_ANY ? "--in"
                                                                : "--in or --pol");
    else if (spectrum->closed)
        status_warn(status, "there is no guided mode; -n gives the evanescent ones");
    else if (isfinite(spectrum->cutoff))
        status_warn(status,
                    "there is no guided mode: none lies above the cut-off of the surrounding "
                    "layers, neff = %.7g; --near or --in looks for leaky ones beneath it",
                    sqrt(spectrum->cutoff));
    else
        status_warn(status, "there is no guided or confined mode; try a larger radius, or --near "
                            "or --in for one that leaks fast");
}

static bool loss_is_doubtful(const Mode *mode) {
    const double share = mode->keff_error < NOISY_LOSS ? NOISY_DOUBT : LOSS_DOUBT;
    return mode->keff != 0 && mode->keff_error > share * fabs(mode->keff) &&
           fabs(mode->keff) + mode->keff_error > NEGLIGIBLE_LOSS;
}

static void flag_trimming(const Solution *solution, const Modes *modes, const Status *status) {
    if (solution->trimmed && solution->home.hollow) {
        status_warn(status, "the thick jacket is taken to run on for ever: keff leaves out what "
                            "its outer face would send back");
        return;
    }
    for (int m = 0; solution->trimmed && m < modes->count; m++)
        if (modes->mode[m].kind == MODE_LEAKY &&
            modes->mode[m].leak > solution->request->tolerance) {
            status_warn(status,
                        "the far faces of the structure are left out; if they sent back what mode "
                        "%d leaks, its neff could move by about that part of its keff",
                        m);
            return;
        }
}

void flag_doubts(const Solution *solution, const Modes *modes, const Status *status) {
    const Request *request = solution->request;
    const int confined = modes_confined(modes),
              inner = disk_inner_side(solution->guide, &solution->spectrum);
    int worst = -1;
    char tight[80] = "";
    double noise = 0;
    for (int m = 0; m < modes->count; m++) {
        const Mode *mode = &modes->mode[m];
        if (!(mode->neff_error <= request->tolerance) &&
            (worst < 0 || mode->neff_error > modes->mode[worst].neff_error))
            worst = m;
        if (mode->kind == MODE_LEAKY && mode->keff == 0) {
            noise = fmax(noise, 2 * mode->keff_error);
            snprintf(tight + strlen(tight), sizeof tight - strlen(tight), "%s%d",
                     tight[0] ? ", " : "", m);
        } else if (mode_is_confined(mode) && loss_is_doubtful(mode))
            status_warn(status, "mode %d: keff = %.2g is known only to within %.1e", m, mode->keff,
                        mode->keff_error);
    }
    if (tight[0])
        status_warn(status,
                    "mode %s: the leakage is beneath the numerical noise; keff is under %.1e, and "
                    "is given as 0",
                    tight, noise);
    if (worst >= 0)
        status_warn(status, "the tolerance of %g is not met: mode %d has neff_err = %.1e%s",
                    request->tolerance, worst, modes->mode[worst].neff_error,
                    !request->refine           ? "; --order refines only with --tol"
                    : solution->spectrum.metal ? "; rounding the corners of metals may help"
                                               : "");
    flag_trimming(solution, modes, status);
    if (!modes->count)
        flag_absence(solution, status);
    else if ((modes->count < request->count && !request->one_of_many) ||
             (confined < modes->count && !solution->spectrum.closed))
        status_warn(status, "there %s only %d confined mode%s%s, not %d",
                    confined == 1 ? "is" : "are", confined, confined == 1 ? "" : "s",
                    is_filtered(request) ? " of that kind" : "",
                    larger(request->count, modes->count));
    if (modes->count && !request_count(request) && inner >= 0 &&
        solution->spectrum.side[inner] > solution->home.cladding)
        status_warn(status,
                    "only the modes near the rim of the disk are given; -n or --near finds those "
                    "beneath neff = %.6g",
                    sqrt(solution->spectrum.side[inner]));
}
