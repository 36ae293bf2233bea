/* What a material says of its free carriers. */
#include "section/material.h"

#include <strings.h>

const char *const SEMICONDUCTOR_KEYS =
    "semiconductor dn_electrons dn_holes dalpha_electrons dalpha_holes";

static const double SILICON_NI = 1e10; /* per cm^3, at 300 K */

/* Nedeljkovic, Soref and Mashanovich, IEEE Photonics J. 3, 1171 (2011). */
static const struct {
    double wavelength;
    PowerLaw law[PLASMA_LAWS];
} SILICON_FITS[2] = {
    {1.31, {{2.98e-22, 1.016}, {1.25e-18, 0.835}, {3.48e-22, 1.229}, {1.02e-19, 1.089}}},
    {1.55, {{5.4e-22, 1.011}, {1.53e-18, 0.838}, {8.88e-21, 1.167}, {5.84e-20, 1.109}}},
};

/* The nearer fit, scaled by Drude's law: both changes grow as the square of the wavelength. */
static void take_silicon(Material *material) {
    const int nearer =
        material->wavelength > (SILICON_FITS[0].wavelength + SILICON_FITS[1].wavelength) / 2;
    for (int k = 0; k < PLASMA_LAWS; k++) {
        material->plasma[k] = SILICON_FITS[nearer].law[k];
        material->plasma[k].factor *=
            square(material->wavelength / SILICON_FITS[nearer].wavelength);
    }
    if (!material_has(material, MATERIAL_NI))
        material->quantity[MATERIAL_NI] = (Quantity){true, SILICON_NI, NULL};
}

bool semiconductor_parse(const Statement *statement, Scope *scope, Material *material,
                         Status *status) {
    const Words keys = text_split(statement->pool, SEMICONDUCTOR_KEYS, ' ');
    const char *kind = statement_setting(statement, keys.item[0]);
    const bool silicon = kind && strcasecmp(kind, "Si") == 0;
    bool whole = material_has(material, MATERIAL_NI);
    material->semiconductor = kind;
    if (silicon)
        take_silicon(material);
    for (int k = 0; k < PLASMA_LAWS; k++) {
        const char *key = keys.item[1 + k], *text = statement_setting(statement, key);
        double law[2] = {0, 1};
        whole &= text != NULL;
        if (!text)
            continue;
        if (!kind)
            return FAIL(status, "%s= goes with semiconductor=", key);
        if (!evaluate_list(statement->pool, scope, text, ',',
                           smaller(text_split_outside(statement->pool, text, ',').count, 2), law,
                           status))
            return false;
        if (!(isfinite(law[0]) && law[1] > 0 && law[1] < 3))
            return FAIL(status, "%s= is FACTOR or FACTOR,POWER, with a power between 0 and 3", key);
        material->plasma[k] = (PowerLaw){law[0], law[1]};
    }
    if (material->quantity[MATERIAL_NI].profile)
        return FAIL(status, "ni= cannot depend on x or y");
    return !kind || silicon || whole ||
           FAIL(status, "only semiconductor=Si is built in; another needs ni=, dn_electrons=, "
                        "dn_holes=, dalpha_electrons= and dalpha_holes=");
}
