/* The faces of cube maps, by the specification's table of face and coordinate selection. */
#include "shader/math/math.h"
#include "shader/texture/texture.h"

static ir_val
by_axis(struct ir_builder *b, const struct bw_face *face, ir_val x, ir_val y, ir_val z)
{
    return ir_select(b, face->is_z, z, ir_select(b, face->is_y, y, x));
}

struct bw_face
bw_select_face(struct ir_builder *b, const ir_val direction[3])
{
    ir_val x = ir_fabs(b, direction[0]), y = ir_fabs(b, direction[1]), z = ir_fabs(b, direction[2]);
    struct bw_face face = {.is_z = ir_fle(b, ir_fmax(b, x, y), z), .is_y = ir_fle(b, x, y)};
    face.sign = by_axis(b, &face, direction[0], direction[1], direction[2]);
    ir_val positive = by_axis(b, &face, ir_i32(b, 0), ir_i32(b, 2), ir_i32(b, 4));
    face.index = ir_iadd(b, positive, ir_ushr_i(b, ir_float_bits(b, face.sign), 31));
    return face;
}

void
bw_face_coordinates(struct ir_builder *b, const struct bw_face *face, const ir_val vector[3],
                    ir_val out[3])
{
    ir_val x = ir_flip_sign(b, vector[0], face->sign), z = ir_flip_sign(b, vector[2], face->sign);
    ir_val down = ir_fneg(b, vector[1]);
    out[0] = by_axis(b, face, ir_fneg(b, z), vector[0], x);
    out[1] = by_axis(b, face, down, z, down);
    out[2] = by_axis(b, face, x, ir_flip_sign(b, vector[1], face->sign), z);
}

/* Takes the texel's centre as a direction, in half texels, where all values are exact. A texel
 * beyond an edge has another major axis, and lands on the last row or column of that face. */
void
bw_cross_edge(struct ir_builder *b, ir_val size_px, ir_val px[2], ir_val *index)
{
    const struct bw_face from = {
        .is_z = ir_ule(b, ir_i32(b, 4), *index),
        .is_y = ir_ule(b, ir_i32(b, 2), *index),
        .sign = ir_bitcast(b, IR_F32, ir_shl_i(b, *index, 31)),
    };
    ir_val centre[2];
    for (unsigned axis = 0; axis < 2; axis++)
        centre[axis] =
            ir_s2f(b, IR_F32, ir_isub(b, ir_iadd_i(b, ir_shl_i(b, px[axis], 1), 1), size_px));
    ir_val major = ir_flip_sign(b, ir_s2f(b, IR_F32, size_px), from.sign);
    ir_val across = ir_flip_sign(b, centre[0], from.sign), up = ir_fneg(b, centre[1]);
    const ir_val direction[3] = {
        by_axis(b, &from, major, centre[0], across),
        by_axis(b, &from, up, major, up),
        by_axis(b, &from, ir_fneg(b, across), ir_flip_sign(b, centre[1], from.sign), major),
    };

    const struct bw_face to = bw_select_face(b, direction);
    ir_val coord[3];
    bw_face_coordinates(b, &to, direction, coord);
    for (unsigned axis = 0; axis < 2; axis++)
        px[axis] =
            ir_smax_i(b, ir_sshr_i(b, ir_iadd(b, ir_f2s(b, IR_I32, coord[axis]), size_px), 1), 0);
    *index = to.index;
}
