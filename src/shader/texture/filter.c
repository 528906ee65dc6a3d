/* Filtering within one level, in floating point: any format, any sampler. */
#include "shader/math/math.h"
#include "shader/texture/texture.h"

#define MAX_TAPS 8

/* Far outside every image, and still exact in a float. */
#define COORD_LIMIT_PX 1048576

/* The two texels that a point lies between, along one axis. */
struct span {
    ir_val px[2];
    ir_val outside[2]; /* a border, or another face */
    ir_val weight;     /* of the second */
};

/* Bit n of a tap's index chooses the texel along axis n. */
struct footprint {
    struct span spans[3];
    unsigned tap_count;
    struct bw_position taps[MAX_TAPS];
};

/* --- Coordinates ------------------------------------------------------------------------------ */

static ir_val
modulo(struct ir_builder *b, ir_val px, ir_val period_px)
{
    ir_val x = ir_fadd_f(b, ir_s2f(b, IR_F32, px), 0.5);
    ir_val periods = ir_ffloor(b, ir_fdiv(b, x, ir_s2f(b, IR_F32, period_px)));
    return ir_isub(b, px, ir_imul(b, ir_f2s(b, IR_I32, periods), period_px));
}

static ir_val
mirror(struct ir_builder *b, ir_val px)
{
    return ir_xor(b, px, ir_sshr_i(b, px, 31));
}

/* In the repeating modes, `px` is at most one texel outside the first period. The second texel of
 * a span can only be too high, and the first only too low or at the very end by rounding. */
static ir_val
wrap(struct ir_builder *b, VkSamplerAddressMode mode, ir_val px, ir_val size_px, bool is_second)
{
    ir_val last = ir_isub_i(b, size_px, 1);
    switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT:
        if (is_second)
            return ir_select(b, ir_ult(b, px, size_px), px, ir_i32(b, 0));
        break;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
        px = mirror(b, px);
        px = mirror(b, ir_smin(b, px, ir_isub(b, ir_iadd(b, size_px, last), px)));
        break;
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE:
        px = mirror(b, px);
        break;
    default:
        px = ir_smax_i(b, px, 0);
        break;
    }
    return ir_umin(b, px, last);
}

static bool
repeats(VkSamplerAddressMode mode)
{
    return mode == VK_SAMPLER_ADDRESS_MODE_REPEAT ||
           mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT;
}

/* Within the first period, in the repeating modes. */
static ir_val
to_texels(const struct bw_texture *t, const struct bw_level *level, unsigned axis,
          VkSamplerAddressMode mode, ir_val x)
{
    struct ir_builder *b = t->b;
    if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT)
        x = ir_fsub(b, x, ir_ffloor(b, x));
    else if (mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT)
        x = ir_ffma(b, ir_ffloor(b, ir_fmul_f(b, x, 0.5)), ir_f32(b, -2), x);

    if (!t->sampler.unnormalized)
        x = ir_fmul(b, x, ir_s2f(b, IR_F32, level->extent_px[axis]));
    else if (level->surface->shift[axis])
        x = ir_fmul_f(b, x, 0.5);
    if (bw_chroma_offset(t, level->surface, axis) != 0)
        x = ir_fadd_f(b, x, bw_chroma_offset(t, level->surface, axis));
    if (bw_is_seamless(t) || repeats(mode))
        return x;
    return ir_fclamp(b, x, ir_f32(b, -COORD_LIMIT_PX), ir_f32(b, COORD_LIMIT_PX));
}

/* Leaves the texels of a seamless cube as they are, on their face or not. */
static struct span
find_span(const struct bw_texture *t, const struct bw_level *level, unsigned axis, ir_val coord,
          ir_val linear)
{
    struct ir_builder *b = t->b;
    const VkSamplerAddressMode mode =
        bw_is_seamless(t) ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : bw_address_mode(t, axis);
    ir_val size_px = level->extent_px[axis];
    ir_val x = to_texels(t, level, axis, mode, coord);
    x = ir_select(b, linear, ir_fsub_f(b, x, 0.5), x);

    ir_val whole = ir_ffloor(b, x);
    ir_val px = ir_f2s(b, IR_I32, whole);
    ir_val offset_px = t->src[IR_IMAGE_SRC_OFFSET + axis];
    if (offset_px) {
        px = ir_iadd(b, px, offset_px);
        if (repeats(mode))
            px = modulo(b, px,
                        ir_shl_i(b, size_px, mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT));
    }
    if (bw_is_seamless(t))
        px = ir_select(b, linear, px, ir_smin(b, px, ir_isub_i(b, size_px, 1)));

    struct span span = {.weight = ir_select(b, linear, ir_fsub(b, x, whole), ir_f32(b, 0))};
    const bool has_outside = bw_is_seamless(t) || mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    for (unsigned i = 0; i < 2; i++, px = ir_iadd_i(b, px, 1)) {
        span.outside[i] = has_outside ? ir_ule(b, size_px, px) : ir_bool(b, false);
        span.px[i] = bw_is_seamless(t) ? px : wrap(b, mode, px, size_px, i);
    }
    return span;
}

static ir_val
is_outside(struct ir_builder *b, const struct span *span)
{
    return ir_or(b, span->outside[0], span->outside[1]);
}

static void
cross_edges(const struct bw_texture *t, ir_val size_px, struct footprint *f)
{
    struct ir_builder *b = t->b;
    ir_var moved[4][3];
    for (unsigned i = 0; i < 4; i++) {
        moved[i][0] = ir_variable(b, f->taps[i].px[0]);
        moved[i][1] = ir_variable(b, f->taps[i].px[1]);
        moved[i][2] = ir_variable(b, f->taps[i].layer);
    }
    ir_val outside = ir_or(b, is_outside(b, &f->spans[0]), is_outside(b, &f->spans[1]));
    ir_push_if(b, ir_any(b, outside));
    for (unsigned i = 0; i < 4; i++) {
        bw_cross_edge(b, size_px, f->taps[i].px, &f->taps[i].layer);
        ir_set(b, moved[i][0], f->taps[i].px[0]);
        ir_set(b, moved[i][1], f->taps[i].px[1]);
        ir_set(b, moved[i][2], f->taps[i].layer);
    }
    ir_pop(b);
    for (unsigned i = 0; i < 4; i++)
        f->taps[i] = (struct bw_position){{ir_get(b, moved[i][0]), ir_get(b, moved[i][1])},
                                          ir_get(b, moved[i][2])};
}

/* Turns each tap's face into its layer. The last clamp serves views that are no cubes. */
static void
place_on_cube(const struct bw_texture *t, const struct bw_level *level,
              const struct bw_point *point, struct footprint *f)
{
    struct ir_builder *b = t->b;
    if (bw_is_seamless(t) && f->tap_count > 1)
        cross_edges(t, level->extent_px[0], f);

    ir_val last_layer = ir_isub_i(b, bw_image_field(t, IR_I32, layer_count), 1);
    for (unsigned i = 0; i < f->tap_count; i++) {
        struct bw_position *tap = &f->taps[i];
        tap->layer = ir_umin(b, ir_iadd(b, point->layer, tap->layer), last_layer);
        for (unsigned axis = 0; axis < 2 && bw_is_seamless(t); axis++)
            tap->px[axis] = ir_umin(b, tap->px[axis], ir_isub_i(b, level->extent_px[axis], 1));
    }
}

static struct footprint
find_footprint(const struct bw_texture *t, const struct bw_level *level,
               const struct bw_point *point, ir_val linear)
{
    struct footprint f = {.tap_count =
                              ir_is_const(linear) && !linear->imm ? 1 : 1u << t->axis_count};
    for (unsigned axis = 0; axis < t->axis_count; axis++) {
        f.spans[axis] = find_span(t, level, axis, point->coord[axis], linear);
        for (unsigned i = 0; i < f.tap_count; i++) {
            f.taps[i].px[axis] = f.spans[axis].px[i >> axis & 1];
            f.taps[i].layer = point->face ? point->face : point->layer;
        }
    }
    if (point->face)
        place_on_cube(t, level, point, &f);
    return f;
}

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
is_corner(struct ir_builder *b, const struct footprint *f, unsigned tap)
{
    return ir_and(b, f->spans[0].outside[tap & 1], f->spans[1].outside[tap >> 1]);
}

/* Three faces meet at a cube's corner, so the fourth texel is the mean of the others. */
static void
replace_corner(struct ir_builder *b, const struct footprint *f, struct bw_color texels[4],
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
replace_corners(struct ir_builder *b, const struct footprint *f, struct bw_color texels[4])
{
    ir_var values[4 * 4];
    for (unsigned i = 0; i < 4 * 4; i++)
        values[i] = ir_variable(b, texels[i / 4].rgba[i % 4]);
    ir_push_if(b, ir_any(b, ir_and(b, is_outside(b, &f->spans[0]), is_outside(b, &f->spans[1]))));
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
load_pairs(const struct bw_texture *t, const struct bw_level *level, const struct footprint *f,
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
read_texels(const struct bw_texture *t, const struct bw_level *level, const struct footprint *f,
            struct bw_color texels[MAX_TAPS])
{
    struct ir_builder *b = t->b;
    const struct bw_format *format = &level->surface->decoded;
    const bool is_float = bw_texel_type(format) == IR_F32;
    ir_val pairs[MAX_TAPS] = {0};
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
    const struct footprint f = find_footprint(t, level, point, linear);
    struct bw_color texels[MAX_TAPS];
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
    const struct footprint f = find_footprint(t, level, point, ir_bool(b, true));
    struct bw_color texels[MAX_TAPS];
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
