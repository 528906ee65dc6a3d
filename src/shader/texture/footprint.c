#include "shader/texture/footprint.h"

#include "shader/math/math.h"

/* Far outside every image, and still exact in a float. */
#define COORD_LIMIT_PX 1048576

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
static struct bw_span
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

    struct bw_span span = {.weight = ir_select(b, linear, ir_fsub(b, x, whole), ir_f32(b, 0))};
    const bool has_outside = bw_is_seamless(t) || mode == VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    for (unsigned i = 0; i < 2; i++, px = ir_iadd_i(b, px, 1)) {
        span.outside[i] = has_outside ? ir_ule(b, size_px, px) : ir_bool(b, false);
        span.px[i] = bw_is_seamless(t) ? px : wrap(b, mode, px, size_px, i);
    }
    return span;
}

static void
cross_edges(const struct bw_texture *t, ir_val size_px, struct bw_footprint *f)
{
    struct ir_builder *b = t->b;
    ir_var moved[4][3];
    for (unsigned i = 0; i < 4; i++) {
        moved[i][0] = ir_variable(b, f->taps[i].px[0]);
        moved[i][1] = ir_variable(b, f->taps[i].px[1]);
        moved[i][2] = ir_variable(b, f->taps[i].layer);
    }
    ir_val outside =
        ir_or(b, bw_span_is_outside(b, &f->spans[0]), bw_span_is_outside(b, &f->spans[1]));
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
              const struct bw_point *point, struct bw_footprint *f)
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

struct bw_footprint
bw_find_footprint(const struct bw_texture *t, const struct bw_level *level,
                  const struct bw_point *point, ir_val linear)
{
    struct bw_footprint f = {.tap_count =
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
