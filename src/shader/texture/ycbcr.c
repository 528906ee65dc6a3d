/* Sampler YCbCr conversion, after the planes were filtered. R holds Cr, G luma and B Cb. */
#include "shader/texture/texture.h"

/* The shares of red and blue in luma. */
static const struct {
    double red, blue;
} models[] = {
    [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.0722},
    [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.114},
    [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.0593},
};

static ir_val
expand_range(const struct bw_texture *t, ir_val x, unsigned component)
{
    const enum bw_swizzle source = bw_swizzle_get(t->sampler.ycbcr_swizzle, component);
    const unsigned bits = source <= BW_SWIZZLE_A ? t->format->channels[source].bits : 0;
    const double max = (double)bw_bit_mask(bits ? bits : BW_MAX(t->format->channels[1].bits, 8));
    const double step = (max + 1) / 256; /* of the 8-bit code that the ranges are defined in */
    const bool is_luma = component == 1;

    double zero = is_luma ? 0 : 128 * step, span = max;
    if (t->sampler.ycbcr_narrow) {
        zero = (is_luma ? 16 : 128) * step;
        span = (is_luma ? 219 : 224) * step;
    }
    return ir_ffma(t->b, x, ir_float(t->b, IR_F32, max / span),
                   ir_float(t->b, IR_F32, -zero / span));
}

void
bw_convert_ycbcr(const struct bw_texture *t, ir_val rgba[4])
{
    struct ir_builder *b = t->b;
    const unsigned model = t->sampler.ycbcr_model;
    bw_swizzle(b, t->sampler.ycbcr_swizzle, rgba);
    if (model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY)
        return;
    for (unsigned c = 0; c < 3; c++)
        rgba[c] = expand_range(t, rgba[c], c);
    if (model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY || model >= BW_ARRAY_SIZE(models))
        return;

    const double red = models[model].red, blue = models[model].blue, green = 1 - red - blue;
    ir_val cr = rgba[0], luma = rgba[1], cb = rgba[2];
    rgba[0] = ir_ffma(b, cr, ir_float(b, IR_F32, 2 - 2 * red), luma);
    rgba[2] = ir_ffma(b, cb, ir_float(b, IR_F32, 2 - 2 * blue), luma);
    rgba[1] = ir_ffma(b, cr, ir_float(b, IR_F32, -red * (2 - 2 * red) / green), luma);
    rgba[1] = ir_ffma(b, cb, ir_float(b, IR_F32, -blue * (2 - 2 * blue) / green), rgba[1]);
}
