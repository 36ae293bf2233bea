/* The settings that give a tensor entry by entry, or as a Faraday rotation. */
#include "section/material.h"

#include <string.h>
#include <strings.h>

const char *const TENSOR_KEYS = "eps_xx eps_xy eps_xz eps_yx eps_yy eps_yz eps_zx eps_zy eps_zz "
                                "eps_xx_im eps_xy_im eps_xz_im eps_yx_im eps_yy_im eps_yz_im "
                                "eps_zx_im eps_zy_im eps_zz_im eps_xx_loss eps_yy_loss eps_zz_loss";

bool tensor_settings_parse(const Statement *statement, Scope *scope, TensorSettings *settings,
                           Status *status) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            char key[] = "eps_ij", imaginary[] = "eps_ij_im", loss[] = "eps_ij_loss";
            key[4] = imaginary[4] = loss[4] = "xyz"[i];
            key[5] = imaginary[5] = loss[5] = "xyz"[j];
            if (!statement_quantity(statement, scope, key, &settings->real[i][j], status) ||
                !statement_quantity(statement, scope, imaginary, &settings->imaginary[i][j],
                                    status) ||
                (i == j && !statement_quantity(statement, scope, loss, &settings->loss[i], status)))
                return false;
        }
    return true;
}

Tensor tensor_settings_apply(const TensorSettings *settings, Tensor base, Point point) {
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++) {
            const Quantity *real = &settings->real[i][j], *imaginary = &settings->imaginary[i][j];
            if (!real->given)
                real = &settings->real[j][i];
            if (real->given)
                base.at[i][j] = quantity_at(real, point) + I * cimag(base.at[i][j]);
            base.at[i][j] +=
                I * (imaginary->given ? quantity_at(imaginary, point)
                                      : -quantity_at(&settings->imaginary[j][i], point));
        }
        base.at[i][i] -= I * quantity_at(&settings->loss[i], point);
    }
    return base;
}

Tensor faraday_tensor(double rotation, const double m[3], double index, double wavelength) {
    const Complex gyration = I * index * wavelength * rotation / (180 * MICROMETRES_PER_CM);
    return tensor_sum((Tensor){0}, gyration,
                      (Tensor){{{0, -m[2], m[1]}, {m[2], 0, -m[0]}, {-m[1], m[0], 0}}});
}

bool magnetization_parse(const Statement *statement, Scope *scope, double magnetization[3],
                         Status *status) {
    static const char *const words[] = {"equatorial", "polar", "longitudinal"};
    if (!statement_require(statement, "m", status))
        return false;
    const char *text = statement_setting(statement, "m");
    const bool reversed = *text == '-';
    for (int axis = 0; axis < 3; axis++)
        if (strcasecmp(text + reversed, words[axis]) == 0) {
            memset(magnetization, 0, 3 * sizeof *magnetization);
            magnetization[axis] = reversed ? -1 : 1;
            return true;
        }
    if (text_is_name(text))
        return FAIL(status, "m=%s is not X,Y,Z, polar, equatorial or longitudinal", text);
    return statement_direction(statement, scope, "m", magnetization, status);
}
