/* Turns sets, bindings and indices into addresses of descriptor bytes. */
#include "shader/ir/abstract.h"
#include "shader/ir/rewrite.h"
#include "shader/lower.h"
#include "shader/resources/runtime.h"

struct element {
    uint32_t set;
    const struct bw_binding_layout *binding; /* NULL where the layout lacks it */
    ir_val index;
};

static ir_val
null_descriptor(struct ir_builder *b)
{
    return ir_iadd_i(b, ir_env_field(b, IR_I64, runtime),
                     offsetof(struct bw_shader_runtime, null_descriptor));
}

static ir_val
set_address(struct ir_builder *b, uint32_t set)
{
    return ir_load_field(b, IR_I64, ir_arg(b, BW_ARG_ENV),
                         offsetof(struct bw_shader_env, sets) + set * sizeof(uint8_t *));
}

static ir_val
set_size(struct ir_builder *b, uint32_t set)
{
    return ir_load_field(b, IR_I32, ir_arg(b, BW_ARG_ENV),
                         offsetof(struct bw_shader_env, set_size_B) + set * sizeof(uint32_t));
}

/* The set's size also bounds variable-sized bindings, and is zero for a set that is not bound. */
static ir_val
element_address(struct ir_builder *b, const struct element *element, uint32_t inner_B)
{
    const struct bw_binding_layout *binding = element->binding;
    ir_val offset =
        ir_iadd_i(b, ir_imul_i(b, element->index, binding->stride_B), binding->offset_B);
    ir_val in_binding = ir_ult_i(b, element->index, binding->count);
    ir_val in_set = ir_ule(b, ir_iadd_i(b, offset, binding->stride_B), set_size(b, element->set));
    ir_val address =
        ir_iadd(b, set_address(b, element->set), ir_u2u(b, IR_I64, ir_iadd_i(b, offset, inner_B)));
    return ir_select(b, ir_and(b, in_binding, in_set), address, null_descriptor(b));
}

static ir_val
saturating_sub(struct ir_builder *b, ir_val x, ir_val y)
{
    return ir_isub(b, x, ir_umin(b, x, y));
}

static ir_val
dynamic_offset(struct ir_builder *b, const struct element *element, uint32_t first_dynamic)
{
    ir_val slot = ir_iadd_i(b, element->index, first_dynamic + element->binding->dynamic_index);
    ir_val offset = ir_imul_i(b, ir_umin_i(b, slot, BW_MAX_DYNAMIC_BUFFERS - 1), sizeof(uint32_t));
    return ir_load(
        b, IR_I32,
        (struct ir_address){
            .base = ir_arg(b, BW_ARG_ENV),
            .offset = ir_iadd_i(b, offset, offsetof(struct bw_shader_env, dynamic_offsets)),
            .flags = IR_MEM_CONSTANT | IR_MEM_SAFE | IR_MEM_SMALL,
        });
}

static void
lower_buffer(struct ir_builder *b, const struct element *element, uint32_t first_dynamic,
             ir_val results[2])
{
    ir_val descriptor = element_address(b, element, 0);
    results[0] =
        ir_load_field(b, IR_I64, descriptor, offsetof(struct bw_buffer_descriptor, address));
    results[1] =
        ir_load_field(b, IR_I32, descriptor, offsetof(struct bw_buffer_descriptor, range_B));
    if (!bw_descriptor_type_is_dynamic(element->binding->type))
        return;

    /* An offset that pushes the range past the buffer's end shortens it. */
    ir_val offset = dynamic_offset(b, element, first_dynamic);
    ir_val slack =
        ir_load_field(b, IR_I32, descriptor, offsetof(struct bw_buffer_descriptor, slack_B));
    results[0] = ir_iadd(b, results[0], ir_u2u(b, IR_I64, offset));
    results[1] = saturating_sub(b, results[1], saturating_sub(b, offset, slack));
}

static void
lower_inline_block(struct ir_builder *b, const struct element *element, ir_val results[2])
{
    const struct bw_binding_layout *binding = element->binding;
    ir_val left = saturating_sub(b, set_size(b, element->set), ir_i32(b, binding->offset_B));
    results[0] = ir_iadd_i(b, set_address(b, element->set), binding->offset_B);
    results[1] = ir_umin_i(b, left, binding->count);
}

static bool
holds_buffers(const struct bw_binding_layout *binding)
{
    return bw_descriptor_type_is_buffer(binding->type) ||
           binding->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
}

/* A binding that the layout lacks, or gives another kind, reads as null. */
static bool
lower_descriptor(struct ir_builder *b, const struct ir_instr *instr, ir_val *results, void *data)
{
    if (instr->op != IR_DESCRIPTOR && instr->op != IR_SAMPLER && instr->op != IR_BUFFER)
        return false;

    const struct bw_shader_layout *layout = data;
    const uint32_t set = ir_descriptor_set(instr);
    const struct bw_binding_layout *binding =
        bw_shader_layout_binding(layout, set, ir_descriptor_binding(instr));
    const struct element element = {set, binding, ir_u2u(b, IR_I32, instr->src[0])};

    if (instr->op == IR_DESCRIPTOR) {
        results[0] = binding && bw_binding_holds_images(binding) ? element_address(b, &element, 0)
                                                                 : null_descriptor(b);
    } else if (instr->op == IR_SAMPLER) {
        results[0] = binding && bw_binding_holds_samplers(binding)
                         ? element_address(b, &element, bw_binding_sampler_offset_B(binding))
                         : null_descriptor(b);
    } else if (binding && holds_buffers(binding)) {
        lower_buffer(b, &element, layout->sets[set].first_dynamic, results);
    } else if (binding && binding->type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        lower_inline_block(b, &element, results);
    } else {
        results[0] = ir_i64(b, 0);
        results[1] = ir_i32(b, 0);
    }
    return true;
}

/* Where a binding has to be valid whether or not it is reached, its loads may leave their loops. */
static void
allow_speculation(struct ir_instr *instr, void *layout)
{
    ir_val base = instr->op == IR_LOAD ? instr->src[IR_SRC_BASE] : NULL;
    if (!base || base->op != IR_RESULT || base->parent->op != IR_BUFFER)
        return;

    const struct bw_binding_layout *binding = bw_shader_layout_binding(
        layout, ir_descriptor_set(base->parent), ir_descriptor_binding(base->parent));
    if (binding && !binding->is_partially_bound && instr->src[IR_SRC_LIMIT])
        instr->flags |= IR_MEM_FIELD;
}

void
bw_lower_descriptors(struct ir_shader *ir, const struct bw_compile_job *job)
{
    ir_walk(&ir->body, allow_speculation, (void *)job->layout);
    ir_rewrite(ir, lower_descriptor, (void *)job->layout);
}
