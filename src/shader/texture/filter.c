/* Filtering within one level, in floating point: any format, any sampler. */
#include "shader/math/math.h"
#include "shader/texture/footprint.h"

/* --- Texels ----------------------------------------------------------------------------------- */

static void
replace_border(const struct bw_texture *t, const struct bw_format *format, ir_val outside,
               struct bw_color *texel)
{
    struct ir_builder *b = t->b;
    for (unsigned c = 0; c < 4; c++) {
        if (!format->channels[c].bits)
            continue;
        ir_val border =
            ir_load_field(b, IR_I32, t->src[IR_IMAGE_SRC_SAMPLER],
                          offsetof(struct bw_sampler_descriptor, border) + c * sizeof(uint32_t));
        border = bw_retype(b, texel->rgba[c]->type, border);
        if (t->format->numeric == BW_UNORM || format->numeric == BW_SRGB ||
            format->numeric == BW_SNORM)
            border =
                ir_fclamp(b, border, ir_f32(b, format->numeric == BW_SNORM ? -1 : 0), ir_f32(b, 1));
        texel->rgba[c] = ir_select(b, outside, border, texel->rgba[c]);
    }
    texel->resident = ir_or(b, texel->resident, outside);
}

/* A VkCompareOp has a bit each for less, equal and greater. */
static ir_val
compare(const struct bw_texture *t, ir_val depth)
{
    struct ir_builder *b = t->b;
    ir_val reference = t->src[IR_IMAGE_SRC_DREF];
    if (t->format->numeric == BW_UNORM)
        reference = ir_saturate(b, reference);
    const ir_val outcomes[] = {
        [VK_COMPARE_OP_NEVER] = ir_bool(b, false),
        [VK_COMPARE_OP_LESS] = ir_flt(b, reference, depth),
        [VK_COMPARE_OP_EQUAL] = ir_feq(b, reference, depth),
        [VK_COMPARE_OP_LESS_OR_EQUAL] = ir_fle(b, reference, depth),
        [VK_COMPARE_OP_GREATER] = ir_flt(b, depth, reference),
        [VK_COMPARE_OP_NOT_EQUAL] = ir_fne(b, reference, depth),
        [VK_COMPARE_OP_GREATER_OR_EQUAL] = ir_fle(b, depth, reference),
        [VK_COMPARE_OP_ALWAYS] = ir_bool(b, true),
    };
    return ir_select(b, outcomes[t->sampler.compare_op], ir_f32(b, 1), ir_f32(b, 0));
}

static ir_val
is_corner(struct ir_builder *b, const struct bw_footprint *f, unsigned tap)
{
    return ir_and(b, f->spans[0].outside[tap & 1], f->spans[1].outside[tap >> 1]);
}

/* Three faces meet at a cube's corner, so the fourth texel is the mean of the others. */
static void
replace_corner(struct ir_builder *b, const struct bw_footprint *f, struct bw_color texels[4],
               unsigned c)
{
    ir_val sum = ir_f32(b, 0);
    for (unsigned i = 0; i < 4; i++)
        sum = ir_fadd(b, sum, ir_select(b, is_corner(b, f, i), ir_f32(b, 0), texels[i].rgba[c]));
    for (unsigned i = 0; i < 4; i++)
        texels[i].rgba[c] =
            ir_select(b, is_corner(b, f, i), ir_fmul_f(b, sum, 1.0 / 3), texels[i].rgba[c]);
}

static void
replace_corners(struct ir_builder *b, const struct bw_footprint *f, struct bw_color texels[4])
{
    ir_var values[4 * 4];
    for (unsigned i = 0; i < 4 * 4; i++)
        values[i] = ir_variable(b, texels[i / 4].rgba[i % 4]);
    ir_push_if(b, ir_any(b, ir_and(b, bw_span_is_outside(b, &f->spans[0]),
                                   bw_span_is_outside(b, &f->spans[1]))));
    for (unsigned c = 0; c < 4; c++) {
        if (!ir_is_const(texels[0].rgba[c]))
            replace_corner(b, f, texels, c);
    }
    for (unsigned i = 0; i < 4 * 4; i++)
        ir_set(b, values[i], texels[i / 4].rgba[i % 4]);
    ir_pop(b);
    for (unsigned i = 0; i < 4 * 4; i++) {
        if (!ir_is_const(texels[i / 4].rgba[i % 4]))
            texels[i / 4].rgba[i % 4] = ir_get(b, values[i]);
    }
}

/* Returns false where texels must be loaded one by one. */
static bool
load_pairs(const struct bw_texture *t, const struct bw_level *level, const struct bw_footprint *f,
           ir_val texels[4])
{
    struct ir_builder *b = t->b;
    const VkSamplerAddressMode mode = bw_address_mode(t, 0);
    if (f->tap_count != 4 || !bw_can_load_pairs(t, level->surface) ||
        mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT ||
        mode == VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE)
        return false;

    const ir_val *x_px = f->spans[0].px;
    ir_val is_last = ir_ule(b, x_px[1], x_px[0]);
    struct bw_pairs at = {x_px[0], {f->spans[1].px[0], f->spans[1].px[1]}, f->taps[0].layer};
    at.wraps = mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ? is_last : NULL;
    bw_load_pairs(t, level, &at, texels);
    for (unsigned i = 0; i < 4 && !at.wraps; i += 2)
        texels[i + 1] = ir_select(b, is_last, texels[i], texels[i + 1]);
    return true;
}

static void
read_texels(const struct bw_texture *t, const struct bw_level *level, const struct bw_footprint *f,
            struct bw_color texels[BW_MAX_TAPS])
{
    struct ir_builder *b = t->b;
    const struct bw_format *format = &level->surface->decoded;
    const bool is_float = bw_texel_type(format) == IR_F32;
    ir_val pairs[BW_MAX_TAPS] = {0};
    const bool has_pairs = load_pairs(t, level, f, pairs);
    for (unsigned i = 0; i < f->tap_count; i++) {
        ir_val words[BW_MAX_TEXEL_WORDS] = {pairs[i]};
        texels[i].resident =
            has_pairs ? ir_bool(b, true)
                      : bw_load_texel(t, level, f->taps[i], IR_MEM_SAFE | IR_MEM_CONSTANT, words);
        bw_texel_unpack(b, format, words, texels[i].rgba);

        ir_val outside = ir_bool(b, false);
        for (unsigned axis = 0; axis < t->axis_count && !bw_is_seamless(t); axis++)
            outside = ir_or(b, outside, f->spans[axis].outside[i >> axis & 1]);
        replace_border(t, format, outside, &texels[i]);
        if (t->src[IR_IMAGE_SRC_DREF] && is_float)
            texels[i].rgba[0] = compare(t, texels[i].rgba[0]);
    }
    if (bw_is_seamless(t) && f->tap_count == 4 && is_float && !t->sampler.reduction)
        replace_corners(b, f, texels);
}

/* --- Filters ---------------------------------------------------------------------------------- */

ir_val
bw_blend(const struct bw_texture *t, ir_val x, ir_val y, ir_val weight)
{
    struct ir_builder *b = t->b;
    if (x == y)
        return x;
    ir_val both;
    if (t->sampler.reduction == VK_SAMPLER_REDUCTION_MODE_MIN)
        both = ir_fmin(b, x, y);
    else if (t->sampler.reduction == VK_SAMPLER_REDUCTION_MODE_MAX)
        both = ir_fmax(b, x, y);
    else
        both = ir_ffma(b, ir_fsub(b, y, x), weight, x);

    /* An infinite texel would spoil even a mix that gives it no weight. */
    const bool may_be_infinite = t->format->numeric == BW_SFLOAT || t->format->numeric == BW_UFLOAT;
    if (t->sampler.reduction || (may_be_infinite && !t->src[IR_IMAGE_SRC_DREF]))
        return ir_select(b, ir_feq_f(b, weight, 0), x, both);
    return both;
}

struct bw_color
bw_filter(const struct bw_texture *t, const struct bw_level *level, const struct bw_point *point,
          ir_val linear)
{
    struct ir_builder *b = t->b;
    const struct bw_footprint f = bw_find_footprint(t, level, point, linear);
    struct bw_color texels[BW_MAX_TAPS];
    read_texels(t, level, &f, texels);

    for (size_t count = f.tap_count / 2, axis = 0; count; count /= 2, axis++) {
        ir_val weight = f.spans[axis].weight;
        for (size_t i = 0; i < count; i++) {
            const struct bw_color x = texels[2 * i], y = texels[2 * i + 1];
            for (unsigned c = 0; c < 4; c++)
                texels[i].rgba[c] = bw_blend(t, x.rgba[c], y.rgba[c], weight);
            texels[i].resident =
                ir_and(b, x.resident, ir_or(b, y.resident, ir_feq_f(b, weight, 0)));
        }
    }
    return texels[0];
}

struct bw_color
bw_gather(const struct bw_texture *t, const struct bw_level *level, const struct bw_point *point)
{
    static const uint8_t order[4] = {2, 3, 1, 0};
    struct ir_builder *b = t->b;
    const struct bw_footprint f = bw_find_footprint(t, level, point, ir_bool(b, true));
    struct bw_color texels[BW_MAX_TAPS];
    read_texels(t, level, &f, texels);

    struct bw_color color = {.resident = ir_bool(b, true)};
    for (unsigned i = 0; i < 4; i++) {
        struct bw_color *texel = &texels[order[i] % f.tap_count];
        bw_swizzle(b, t->image.swizzle, texel->rgba);
        color.rgba[i] = texel->rgba[t->op.component];
        color.resident = ir_and(b, color.resident, texel->resident);
    }
    return color;
}
