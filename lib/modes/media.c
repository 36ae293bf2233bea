#include "modes/media.h"

/* Beyond this loss tangent a wave dies within a fifth of its period. */
static const double CONDUCTING_TANGENT = 4;

bool tensor_conducts(const Tensor *eps) {
    for (int k = 0; k < 3; k++)
        if (CONDUCTING_TANGENT * creal(eps->at[k][k]) > fabs(cimag(eps->at[k][k])))
            return false;
    return true;
}

Complex media_conductor(const Guide *guide, const Mesh *mesh, int triangle) {
    const Tensor eps =
        guide_unbiased(guide, mesh->triangle[triangle].region, mesh_centroid(mesh, triangle));
    return tensor_conducts(&eps) &&
                   (!guide->beside || media_conductor(guide->beside, mesh, triangle) != 0)
               ? tensor_mean(eps)
               : 0;
}

double media_highest(const Guide *guide, const Mesh *mesh, int triangle) {
    const Complex conductor = media_conductor(guide, mesh, triangle);
    return conductor != 0 ? -cabs(conductor) : guide_highest_in(guide, mesh, triangle);
}

double media_decay(const Guide *guide, const Mesh *mesh, int triangle, double squared) {
    const double highest = media_highest(guide, mesh, triangle);
    return guide->wavenumber * sqrt(fmax((highest < 0 ? fmax(squared, 0) : squared) - highest, 0));
}
