/* A junction drops an amplitude d of the light. By reciprocity a later one takes back at most d d'
 * of it, where d' is what it would drop of the light going the other way, and less as the radiation
 * spreads. Along a taper the slices' d add with the phases that they gain on each wave that could
 * carry them off, which the chain knows nothing of.
 *
 * The spectrum of the dropped light is modelled as g^2 / (g^2 + q^2)^2 over the square of the
 * transverse index q, where g^2 = neff^2 - n^2 for a cladding of index n: the form that a moved
 * wall gives. It keeps its shape for a length of 2 n / (k0 g^2). */
#include "device/dropped.h"

#include "device/polarization.h"
#include "device/unlisted.h"
#include "modes/spectrum.h"

enum {
    NEIGHBOURS = 8, /* earlier places whose light a junction takes back */
    WAVES = 16,     /* that stand for the radiation of a taper */
    PROBES = 3      /* slices of a taper whose unlisted modes are found */
};
static const double NO_DROP = 1e-3; /* the amplitude that two meshes of one section may drop */

typedef struct {
    int section[2];
    Scattering scattering;
    double *lost, *dropped; /* shares of each incoming mode's power: see junction_loss_new */
    Unlisted unlisted[2];   /* for the light from each side, once it is asked for */
} JunctionLoss;

/* A junction, or all those of a taper. */
typedef struct {
    JunctionLoss *joint;
    int joints;
    bool taper;
    double times;
    /* In the present passage. */
    double z[2], amplitude[2], reach, guided;
} Scatterer;

struct PowerBudget {
    const Part *part;
    int parts, places;
    double negligible;
    Scatterer *place;
    Pool *pool;
    Cache *cache;     /* of the sections' unlisted modes */
    double *cladding; /* the square of each section's index of radiation; NaN until asked for */
    Matrix *light;    /* the forward amplitudes in each section */
};

/* Net flux is continuous across an exact junction, in lossy guides too; a gain counts as a loss.
 * The smooth method loses next to nothing, since it scales up what the modes do take: the light
 * that it drops shows in its residual. */
static JunctionLoss junction_loss_new(Pool *pool, const Part *part, int left, int right,
                                      const Junction *junction) {
    const Scattering scattering = junction->scattering;
    JunctionLoss joint = {.section = {left, right},
                          .scattering = scattering,
                          .lost = NEW(pool, double, scattering.matrix.rows),
                          .dropped = NEW(pool, double, scattering.matrix.rows)};
    for (int in = 0, at = 0; in < 2; in++) {
        const Face *near = &part[joint.section[in]].face, *far = &part[joint.section[!in]].face;
        const Matrix unit = matrix_identity(pool, COMPLEX, near->modes.count);
        for (int m = 0; m < near->modes.count; m++, at++) {
            joint.lost[at] = fabs(
                power_of(near->own.of[PRODUCT_FLUX], matrix_columns(unit, m, 1),
                         matrix_columns(scattering_block(scattering, in, in), m, 1)) -
                power_of(far->own.of[PRODUCT_FLUX],
                         matrix_columns(scattering_block(scattering, !in, in), m, 1), (Matrix){0}));
            joint.dropped[at] = fmax(
                joint.lost[at], junction->method == JUNCTION_SMOOTH ? junction->residual[at] : 0);
        }
    }
    return joint;
}

static void add_places(Pool *pool, PowerBudget *budget, JunctionLoss *joint, int first, int last,
                       double times) {
    for (int s = first; s <= last; s++) {
        const bool taper = parts_are_slices(&budget->part[s - 1], &budget->part[s]);
        Scatterer *before = budget->places ? &budget->place[budget->places - 1] : NULL;
        if (taper && before && before->taper && before->joint + before->joints == &joint[s])
            before->joints++;
        else
            APPEND(pool, budget->place, budget->places,
                   (Scatterer){.joint = &joint[s], .joints = 1, .taper = taper, .times = times});
    }
}

/* The second period of a repeat stands for all the later ones. */
PowerBudget *power_budget_new(Pool *pool, const Part *part, int parts, const Repeat *repeat,
                              const Junction *closing, int repeats, double negligible) {
    PowerBudget *budget = NEW(pool, PowerBudget, 1);
    *budget = (PowerBudget){.part = part,
                            .parts = parts,
                            .negligible = negligible,
                            .pool = pool,
                            .cache = cache_new(pool, parts, SIZE_MAX),
                            .cladding = NEW(pool, double, parts),
                            .light = NEW(pool, Matrix, parts)};
    JunctionLoss *joint = NEW(pool, JunctionLoss, parts), *back = NEW(pool, JunctionLoss, repeats);
    for (int s = 0; s < parts; s++) {
        budget->cladding[s] = NAN;
        if (s)
            joint[s] = junction_loss_new(pool, part, s - 1, s, &part[s].junction);
    }
    int next = 1;
    for (int r = 0; r < repeats; r++) {
        if (repeat[r].times < 2)
            continue;
        add_places(pool, budget, joint, next, repeat[r].last, 1);
        back[r] = junction_loss_new(pool, part, repeat[r].last, repeat[r].first, &closing[r]);
        APPEND(pool, budget->place, budget->places,
               (Scatterer){.joint = &back[r], .joints = 1, .times = repeat[r].times - 1});
        add_places(pool, budget, joint, repeat[r].first + 1, repeat[r].last, repeat[r].times - 1);
        next = repeat[r].last + 1;
    }
    add_places(pool, budget, joint, next, parts - 1, 1);
    return budget;
}

static const Modes *modes_of(const PowerBudget *budget, int section) {
    return &budget->part[section].face.modes;
}

/* The mean of a figure of each mode over the light in a section. Where none arrives, the first mode
 * stands for it. */
static double light_mean(const PowerBudget *budget, int section, const double *figure, int stride) {
    const Modes *modes = modes_of(budget, section);
    double sum = 0, total = 0;
    for (int m = 0; m < modes->count; m++) {
        const double power = magnitude_squared(matrix_get(budget->light[section], m, 0));
        if (modes->mode[m].kind != MODE_EVANESCENT) {
            sum += power * figure[m * stride];
            total += power;
        }
    }
    return total > 0 ? sum / total : modes_confined(modes) ? figure[0] : 0;
}

static int brightest_mode(const PowerBudget *budget, int section) {
    int brightest = 0;
    for (int m = 1; m < modes_confined(modes_of(budget, section)); m++)
        if (cabs(matrix_get(budget->light[section], m, 0)) >
            cabs(matrix_get(budget->light[section], brightest, 0)))
            brightest = m;
    return brightest;
}

static double light_index(const PowerBudget *budget, int section) {
    const Modes *modes = modes_of(budget, section);
    return modes->count ? modes->mode[brightest_mode(budget, section)].neff : 0;
}

static double cladding_of(PowerBudget *budget, int section) {
    if (isnan(budget->cladding[section])) {
        const Spectrum spectrum = guide_spectrum(budget->part[section].face.guide, WAVES_BOTH);
        budget->cladding[section] = 0;
        for (int side = 0; side < SIDES; side++)
            if (spectrum.side[side] > -INFINITY) /* nothing radiates through a wall */
                budget->cladding[section] =
                    fmax(budget->cladding[section], spectrum.straight[side]);
    }
    return budget->cladding[section];
}

static double reach_of(PowerBudget *budget, int section) {
    const double cladding = cladding_of(budget, section);
    return 2 * sqrt(fmax(cladding, 1)) / budget->part[section].travel.wavenumber /
           fmax(fabs(square(light_index(budget, section)) - cladding), 1e-12);
}

/* The amplitude that a junction drops of the light from one side. */
static double drop(const PowerBudget *budget, const JunctionLoss *joint, int in) {
    return sqrt(light_mean(budget, joint->section[in],
                           joint->dropped + in * joint->scattering.count[0], 1));
}

/* Light that goes into some other modes. */
typedef struct {
    double power, index;
} Share;

static Share unlisted_share(PowerBudget *budget, JunctionLoss *joint, int in) {
    Unlisted *unlisted = &joint->unlisted[in];
    if (!unlisted->neff)
        *unlisted = unlisted_find(
            budget->pool, budget->cache, &budget->part[joint->section[in]].face,
            &budget->part[joint->section[!in]].face, scattering_block(joint->scattering, !in, in));
    Share share = {0, 0};
    for (int m = 0; m < unlisted->count; m++) {
        const double power =
            light_mean(budget, joint->section[in], matrix_entry(unlisted->power, m, 0),
                       unlisted->power.stride);
        share.power += power;
        share.index += power * unlisted->neff[m];
    }
    share.index /= fmax(share.power, 1e-300);
    share.power = fmin(share.power, square(drop(budget, joint, in)));
    return share;
}

/* What the brightest mode gives to the listed ones, but for the one that it becomes. */
static Share listed_share(const PowerBudget *budget, const JunctionLoss *joint) {
    const Modes *modes = modes_of(budget, joint->section[1]);
    const Matrix onward = scattering_block(joint->scattering, 1, 0);
    const int brightest = brightest_mode(budget, joint->section[0]);
    Share share = {0, 0}, most = {0, 0};
    for (int m = 0; m < modes_confined(modes) && onward.columns; m++) {
        const Share own = {magnitude_squared(matrix_get(onward, m, brightest)),
                           modes->mode[m].neff},
                    other = own.power > most.power ? most : own;
        most = own.power > most.power ? own : most;
        share.power += other.power;
        share.index += other.power * other.index;
    }
    share.index /= fmax(share.power, 1e-300);
    return share;
}

/* A wave that the slices of a taper feed: as the steps that they are, and spread evenly. */
typedef struct {
    Complex stepped, smooth;
} Wave;

/* `phase` is what the light gains on the wave from one junction to the next. */
static void wave_feed(Wave *wave, double amplitude, double phase) {
    wave->stepped = wave->stepped * cexp(I * phase) + amplitude;
    wave->smooth = wave->smooth * cexp(I * phase) +
                   amplitude * (phase == 0 ? 1 : sin(phase / 2) / (phase / 2));
}

static void blame(Doubt *doubt, double *worst, double size, int first, int last, int modes) {
    doubt->size += size;
    if (size > *worst)
        *doubt = (Doubt){doubt->size, first, last, modes};
    *worst = fmax(*worst, size);
}

/* The junction in the middle of the probe's part of all that a taper drops. */
static JunctionLoss *probed_joint(const PowerBudget *budget, const Scatterer *place, double total,
                                  int probe) {
    JunctionLoss *joint = place->joint;
    double passed = drop(budget, joint, 0);
    while (joint < place->joint + place->joints - 1 && passed < total * (probe + 0.5) / PROBES)
        passed += drop(budget, ++joint, 0);
    return joint;
}

static void weigh_taper(PowerBudget *budget, Scatterer *place, const double *length, Doubt *doubt,
                        double *worst) {
    const int first = place->joint->section[0], last = first + place->joints;
    const double wavenumber = budget->part[first].travel.wavenumber;
    double total = 0, passed = 0, steps = 0, optical = 0, radiated = 0;
    for (int j = 0; j < place->joints; j++)
        total += drop(budget, &place->joint[j], 0);
    Wave radiation[WAVES] = {{0}}, unlisted = {0}, listed = {0};
    int modes = 0;
    for (int s = first; s < last; s++) {
        const JunctionLoss *joint = &place->joint[s - first];
        const double dropped = drop(budget, joint, 0), index = light_index(budget, s),
                     phase = wavenumber * (s > first ? length[s] : length[s] + length[s + 1] / 2);
        double guided = 0, lag = 0;
        if (square(total) * place->times > budget->negligible) {
            JunctionLoss *probe =
                probed_joint(budget, place, total,
                             smaller((int)(PROBES * (passed + dropped / 2) / total), PROBES - 1));
            const Share share = unlisted_share(budget, probe, 0);
            guided = share.power / fmax(square(drop(budget, probe, 0)), 1e-300);
            lag = light_index(budget, probe->section[0]) - share.index;
            modes = larger(modes, guided > 0 ? probe->unlisted[0].guided : 0);
        }
        wave_feed(&unlisted, dropped * sqrt(guided), phase * lag);
        const Share coupled = listed_share(budget, joint);
        wave_feed(&listed, sqrt(coupled.power), phase * (index - coupled.index));
        /* Equal parts of the model's spectrum, up to the waves that run across the guide. */
        const double cladding = cladding_of(budget, s),
                     decay = fmax(fabs(square(index) - cladding), 1e-12),
                     free = cladding / (cladding + decay);
        for (int w = 0; w < WAVES; w++) {
            const double part = free * (w + 0.5) / WAVES;
            wave_feed(&radiation[w], dropped * sqrt((1 - guided) * free / WAVES),
                      phase * (index - sqrt(fmax(cladding - decay * part / (1 - part), 0))));
        }
        passed += dropped;
        steps += light_mean(budget, s, joint->lost, 1);
        optical += phase * index;
    }
    for (int w = 0; w < WAVES; w++)
        radiated += magnitude_squared(radiation[w].smooth);
    /* Within half a wave the evanescent light counts too, and the taper is a step. */
    radiated = optical < PI ? square(total) : radiated;
    place->guided = fmin(cabs(unlisted.smooth), 1);
    place->amplitude[0] = place->amplitude[1] = sqrt(clamp(radiated + square(place->guided), 0, 1));
    const double size[] = {[DOUBT_TAPER_RADIATES] = radiated,
                           [DOUBT_TAPER_UNLISTED] = square(place->guided),
                           [DOUBT_TAPER_STEPS] = steps + fabs(magnitude_squared(listed.stepped) -
                                                              magnitude_squared(listed.smooth))};
    for (int kind = DOUBT_TAPER_RADIATES; kind <= DOUBT_TAPER_STEPS; kind++)
        blame(&doubt[kind], &worst[kind], place->times * size[kind], first, last, modes);
}

static double guided_amplitude(PowerBudget *budget, const Scatterer *place, int in) {
    return place->taper ? place->guided : sqrt(unlisted_share(budget, place->joint, in).power);
}

/* An amplitude a that comes back changes the power by up to 2 a. */
static void weigh_return(PowerBudget *budget, const Scatterer *from, const Scatterer *to,
                         bool adjacent, Doubt *doubt, double *worst) {
    const int first = from->joint[from->joints - 1].section[1], last = to->joint->section[0];
    const double most = 2 * to->times * from->amplitude[0] * to->amplitude[1];
    blame(&doubt[DOUBT_RETURNS], &worst[DOUBT_RETURNS],
          most / (1 + (to->z[0] - from->z[1]) / fmax(from->reach, to->reach)), smaller(first, last),
          larger(first, last), 0);
    if (!adjacent || most * budget->places < budget->negligible)
        return;
    const double given = guided_amplitude(budget, from, 0),
                 taken = given > 0 ? guided_amplitude(budget, to, 1) : 0;
    blame(&doubt[DOUBT_UNLISTED], &worst[DOUBT_UNLISTED], 2 * to->times * given * taken,
          smaller(first, last), larger(first, last),
          larger(from->joint->unlisted[0].guided, to->joint->unlisted[1].guided));
}

void power_budget_doubts(PowerBudget *budget, const Passage *passage, const double *length,
                         Doubt doubt[DOUBTS]) {
    double worst[DOUBTS] = {0}, z = 0;
    const Scatterer *earlier[NEIGHBOURS];
    for (int kind = 0; kind < DOUBTS; kind++)
        doubt[kind] = (Doubt){0};
    for (int v = passage->visits - 1; v >= 0; v--)
        budget->light[passage->visit[v].section] = passage->visit[v].amplitudes[FORWARD];
    for (int p = 0, count = 0; p < budget->places; p++) {
        Scatterer *place = &budget->place[p];
        place->z[0] = z += length[place->joint->section[0]];
        for (int j = 1; j < place->joints; j++)
            z += length[place->joint[j].section[0]];
        place->z[1] = z;
        for (int in = 0; in < 2; in++)
            place->amplitude[in] = drop(budget, place->joint, in);
        if (place->taper)
            weigh_taper(budget, place, length, doubt, worst);
        if (fmax(place->amplitude[0], place->amplitude[1]) < NO_DROP / sqrt(place->times))
            continue;
        place->reach = 0;
        for (int side = 0; side < 2; side++)
            if (modes_confined(modes_of(budget, place->joint->section[side])))
                place->reach = fmax(place->reach, reach_of(budget, place->joint->section[side]));
        place->reach = place->reach > 0 ? place->reach : INFINITY;
        for (int k = larger(count - NEIGHBOURS, 0); k < count; k++)
            weigh_return(budget, earlier[k % NEIGHBOURS], place, k == count - 1, doubt, worst);
        earlier[count++ % NEIGHBOURS] = place;
    }
}
