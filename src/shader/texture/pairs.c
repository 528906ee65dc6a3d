/* Loads the 2x2 texels of a bilinear filter as two pairs of neighbours, in half as many loads. */
#include "shader/texture/texture.h"

bool
bw_can_load_pairs(const struct bw_texture *t, const struct bw_surface *surface)
{
    const struct bw_format *format = &surface->format;
    return t->op.dim == SpvDim2D && !t->image.is_sparse && format->block_B <= 4 &&
           format->block_B != 3;
}

static ir_val
load_word(const struct bw_texture *t, const struct bw_level *level, ir_val offset_B,
          unsigned skipped_B)
{
    struct ir_address address = bw_block_address(t, level, offset_B, IR_MEM_SAFE | IR_MEM_CONSTANT);
    address.offset = ir_iadd_i(t->b, address.offset, skipped_B);
    return ir_load(t->b, IR_I32, address);
}

/* Few lanes are at the right edge, and so they take turns. */
static void
load_row_starts(const struct bw_texture *t, const struct bw_level *level, const ir_val row_B[2],
                ir_val wraps, const ir_var second[2])
{
    struct ir_builder *b = t->b;
    const ir_var lanes = ir_variable(b, ir_ballot(b, wraps));
    ir_val loop = ir_push_loop(b);
    ir_val left = ir_get(b, lanes), lane = ir_ctz(b, left);
    ir_val is_turn = ir_ieq(b, ir_lane(b), lane);
    for (unsigned y = 0; y < 2; y++) {
        ir_val start = load_word(t, level, ir_shuffle(b, row_B[y], lane), 0);
        ir_set(b, second[y], ir_select(b, is_turn, start, ir_get(b, second[y])));
    }
    left = ir_and(b, left, ir_isub_i(b, left, 1));
    ir_break_if(b, ir_ieq_i(b, left, 0), loop);
    ir_set(b, lanes, left);
    ir_pop(b);
}

void
bw_load_pairs(const struct bw_texture *t, const struct bw_level *level, const struct bw_pairs *at,
              ir_val texels[4])
{
    struct ir_builder *b = t->b;
    const unsigned size_B = level->surface->format.block_B;
    ir_val row_B[2];
    ir_var second[2];
    for (size_t y = 0; y < 2; y++) {
        row_B[y] = bw_block_offset(t, level, (struct bw_position){{NULL, at->y_px[y]}, at->layer});
        ir_val first_B =
            ir_iadd(b, row_B[y], ir_u2u(b, row_B[y]->type, ir_imul_i(b, at->x_px, size_B)));
        ir_val word = texels[2 * y] = load_word(t, level, first_B, 0);
        second[y] = ir_variable(b, size_B == 4 ? load_word(t, level, first_B, size_B)
                                               : ir_ushr_i(b, word, 8ull * size_B));
    }

    if (at->wraps) {
        ir_push_if(b, ir_any(b, at->wraps));
        ir_push_if(b, ir_ieq_i(b, ir_reduce(b, IR_UMAX, level->extent_px[0], b->lanes), 1));
        ir_set(b, second[0], texels[0]);
        ir_set(b, second[1], texels[2]);
        ir_push_else(b);
        load_row_starts(t, level, row_B, at->wraps, second);
        ir_pop(b);
        ir_pop(b);
    }
    texels[1] = ir_get(b, second[0]);
    texels[3] = ir_get(b, second[1]);
}
