/* Where a texture is magnified, the texels of a quad's four bilinear filters often lie within four
 * columns and three rows. Three loads then fetch them, in place of eight. */
#include "shader/texture/texture.h"
#include "util/cpu.h"

#define COLUMNS 4
#define ROWS 3

bool
bw_can_load_window(const struct bw_texture *t, const struct bw_surface *surface)
{
    /* SSE2 cannot pick lanes by a vector of indices. */
    return bw_can_load_pairs(t, surface) && surface->format.block_B == sizeof(uint32_t) &&
           !t->image.is_large && !t->op.arrayed && bw_cpu_isa() != BW_ISA_BASE;
}

/* In any lane, the window lies within a level that is large enough to hold one. */
struct bw_texel_window
bw_place_window(const struct bw_texture *t, const struct bw_level *level, ir_val x_px, ir_val y_px)
{
    struct ir_builder *b = t->b;
    const ir_val *extent_px = level->extent_px;
    ir_val left = ir_isub_i(b, ir_quad(b, x_px, 0, 0), 1);
    ir_val top = ir_umin(b, ir_quad(b, y_px, 0, 0), ir_quad(b, y_px, 0, 3));
    struct bw_texel_window window = {
        .left_px = ir_umin(b, left, ir_isub_i(b, extent_px[0], COLUMNS)),
        .top_px = ir_umin(b, top, ir_isub_i(b, extent_px[1], ROWS)),
    };

    window.column = ir_isub(b, x_px, window.left_px);
    window.row = ir_isub(b, y_px, window.top_px);
    ir_val is_outside = ir_ult(b, ir_i32(b, COLUMNS - 2),
                               ir_umax(b, window.column, ir_iadd(b, window.row, window.row)));
    ir_val has_room = ir_and(b, ir_ule(b, ir_i32(b, COLUMNS), extent_px[0]),
                             ir_ule(b, ir_i32(b, ROWS), extent_px[1]));
    window.holds_all = ir_and(b, has_room, ir_not(b, ir_any(b, is_outside)));
    return window;
}

void
bw_load_window(const struct bw_texture *t, const struct bw_level *level,
               const struct bw_texel_window *window, ir_val texels[4])
{
    struct ir_builder *b = t->b;
    ir_val corner_B =
        bw_block_offset(t, level, (struct bw_position){{window->left_px, window->top_px}});
    ir_val lane_B = ir_imul_i(b, ir_and_i(b, ir_lane(b), COLUMNS - 1), sizeof(uint32_t));
    struct ir_address address =
        bw_block_address(t, level, ir_iadd(b, corner_B, lane_B), IR_MEM_SAFE | IR_MEM_CONSTANT);
    ir_val rows[ROWS];
    for (unsigned y = 0; y < ROWS; y++) {
        rows[y] = ir_load(b, IR_I32, address);
        address.base = ir_iadd(b, address.base, ir_u2u(b, IR_I64, level->row_pitch_B));
    }

    ir_val is_upper = ir_ieq_i(b, window->row, 0);
    for (unsigned x = 0; x < 2; x++) {
        ir_val picked[ROWS];
        for (unsigned y = 0; y < ROWS; y++)
            picked[y] = ir_quad_pick(b, rows[y], ir_iadd_i(b, window->column, x));
        texels[x] = ir_select(b, is_upper, picked[0], picked[1]);
        texels[x + 2] = ir_select(b, is_upper, picked[1], picked[2]);
    }
}
