/* Replaces image instructions: by specialised code where their descriptors are known, otherwise by
 * calls to routines. */
#include "shader/lower.h"

#include <string.h>

#include "shader/ir/rewrite.h"
#include "shader/texture/texture.h"

struct lowering {
    const struct bw_compile_job *job;
    uint32_t decode_scratch_B, call_scratch_B;
};

static bool
is_image(const struct ir_instr *instr)
{
    return instr->op == IR_IMAGE || instr->op == IR_IMAGE_WRITE;
}

static bool
uses_sampler(union ir_image_op op)
{
    return op.kind == IR_IMAGE_SAMPLE || op.kind == IR_IMAGE_GATHER || op.kind == IR_IMAGE_LOD;
}

/* --- Slots ------------------------------------------------------------------------------------ */

static bool
find_descriptor(ir_val value, struct bw_descriptor_ref *ref)
{
    if (!value || (value->op != IR_DESCRIPTOR && value->op != IR_SAMPLER) ||
        !ir_is_const(value->src[0]))
        return false;
    *ref = (struct bw_descriptor_ref){ir_descriptor_set(value), ir_descriptor_binding(value),
                                      (uint32_t)value->src[0]->imm};
    return true;
}

static bool
describe_slot(const struct ir_instr *instr, struct bw_texture_slot *slot)
{
    *slot = (struct bw_texture_slot){.has_sampler =
                                         uses_sampler((union ir_image_op){.bits = instr->imm})};
    return find_descriptor(instr->src[IR_IMAGE_SRC_IMAGE], &slot->image) &&
           (!slot->has_sampler ||
            find_descriptor(instr->src[IR_IMAGE_SRC_SAMPLER], &slot->sampler));
}

/* Returns the count of slots where none serves. */
static uint32_t
find_slot(const struct bw_shader *shader, const struct bw_texture_slot *wanted)
{
    uint32_t i = 0;
    for (; i < shader->texture_slot_count; i++) {
        const struct bw_texture_slot *slot = &shader->texture_slots[i];
        const bool has_sampler =
            slot->has_sampler && !memcmp(&slot->sampler, &wanted->sampler, sizeof(slot->sampler));
        if (!memcmp(&slot->image, &wanted->image, sizeof(slot->image)) &&
            (has_sampler || !wanted->has_sampler))
            break;
    }
    return i;
}

static void
add_slot(struct ir_instr *instr, void *data)
{
    struct bw_shader *shader = data;
    struct bw_texture_slot slot;
    if (is_image(instr) && describe_slot(instr, &slot) &&
        shader->texture_slot_count < BW_MAX_TEXTURE_SLOTS &&
        find_slot(shader, &slot) == shader->texture_slot_count)
        shader->texture_slots[shader->texture_slot_count++] = slot;
}

void
bw_find_texture_slots(struct bw_shader *shader)
{
    shader->texture_slot_count = 0;
    ir_walk(&shader->ir->body, add_slot, shader);
}

static const struct bw_texture_state *
known_state(const struct bw_compile_job *job, const struct ir_instr *instr)
{
    struct bw_texture_slot slot;
    if (!job->textures || !describe_slot(instr, &slot))
        return NULL;
    const uint32_t index = find_slot(job->shader, &slot);
    return index < job->shader->texture_slot_count ? &job->textures[index] : NULL;
}

/* --- Instructions ----------------------------------------------------------------------------- */

/* Gives the generators what they rely on, whatever the shader left out: a sampler, every
 * coordinate, and either all derivatives or none. */
static void
complete_operands(struct ir_builder *b, union ir_image_op op, ir_val src[IR_IMAGE_SRC_COUNT])
{
    const bool samples = uses_sampler(op);
    const bool is_explicit = src[IR_IMAGE_SRC_LOD] || op.kind == IR_IMAGE_GATHER;
    const bool has_derivatives = src[IR_IMAGE_SRC_DDX];
    if (!src[IR_IMAGE_SRC_IMAGE] || (samples && !src[IR_IMAGE_SRC_SAMPLER]) ||
        (op.kind == IR_IMAGE_ATOMIC && !src[IR_IMAGE_SRC_DATA]))
        ir_fail(b->context, IR_BAD_SHADER, "an image instruction lacks an operand");
    if (!samples)
        src[IR_IMAGE_SRC_SAMPLER] = NULL;

    const unsigned axis_count = op.dim == SpvDim1D || op.dim == SpvDimBuffer ? 1
                                : op.dim == SpvDim3D || op.dim == SpvDimCube ? 3
                                                                             : 2;
    for (unsigned axis = 0; axis < axis_count; axis++) {
        ir_val *coord = &src[IR_IMAGE_SRC_COORD + axis];
        ir_val *ddx = &src[IR_IMAGE_SRC_DDX + axis], *ddy = &src[IR_IMAGE_SRC_DDY + axis];
        if (!*coord)
            *coord = ir_const(b, samples ? IR_F32 : IR_I32, 0);
        if (has_derivatives) {
            *ddx = *ddx ? *ddx : ir_f32(b, 0);
            *ddy = *ddy ? *ddy : ir_f32(b, 0);
        } else if (samples && !is_explicit) {
            *ddx = ir_ddx(b, *coord, false);
            *ddy = ir_ddy(b, *coord, false);
        }
    }
}

static bool
lower_image(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    if (!is_image(instr))
        return false;

    struct lowering *lowering = data;
    const union ir_image_op op = {.bits = instr->imm};
    ir_val src[IR_IMAGE_SRC_COUNT], values[IR_IMAGE_RESULT_COUNT];
    memcpy(src, instr->src, sizeof(src));
    complete_operands(b, op, src);

    const struct bw_texture_state *state = known_state(lowering->job, instr);
    if (state) {
        struct bw_texture t = {
            .b = b,
            .op = op,
            .image.bits = state->image,
            .sampler.bits = state->sampler,
            .src = src,
            .derives_from_quads = !instr->src[IR_IMAGE_SRC_DDX],
            .decode_scratch_B = &lowering->decode_scratch_B,
        };
        bw_emit_texture(&t, values);
    } else {
        /* The stage keeps helper invocations from writing, but cannot see into a call. */
        const bool is_fragment = lowering->job->shader->info.stage == VK_SHADER_STAGE_FRAGMENT_BIT;
        ir_val is_wanted = instr->op == IR_IMAGE_WRITE && is_fragment ? ir_not(b, ir_is_helper(b))
                                                                      : ir_bool(b, true);
        bw_call_texture_routine(b, op, src, is_wanted, &lowering->call_scratch_B, values);
    }
    memcpy(results, values, instr->result_count * sizeof(ir_val));
    return true;
}

static void
note_image(struct ir_instr *instr, void *found)
{
    *(bool *)found |= is_image(instr);
}

void
bw_lower_images(struct ir_shader *ir, const struct bw_compile_job *job)
{
    bool found = false;
    ir_walk(&ir->body, note_image, &found);
    if (found)
        ir_rewrite(ir, lower_image, &(struct lowering){.job = job});
}
