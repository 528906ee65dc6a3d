/* Gives each variable a home. */
#include "shader/spirv/pointer.h"

/* Shared memory is placed at first use, so that unused variables take no room. */
static void
place_shared(struct spv *t, struct spv_variable *variable)
{
    if (variable->is_placed)
        return;
    const struct spv_type *type = variable->type->element;
    uint32_t *shared_B = &t->info->compute.shared_B;

    /* Blocks with an explicit layout all alias each other. */
    const bool aliases = t->has_shared_blocks && type->flags & SPV_BLOCK;
    const uint64_t offset_B = aliases ? 0 : bw_align(*shared_B, type->alignment_B);
    const uint64_t end_B = bw_align(offset_B + type->size_B, sizeof(uint32_t));
    spv_require(t, end_B <= BW_MAX_SHARED_B, "Workgroup variables need more than %u bytes",
                BW_MAX_SHARED_B);

    variable->is_placed = true;
    variable->shared_offset_B = offset_B;
    *shared_B = BW_MAX(*shared_B, end_B);
}

struct spv_value
spv_variable_value(struct spv *t, struct spv_variable *variable)
{
    struct spv_pointer *pointer = spv_new(t, struct spv_pointer, 1);
    *pointer = (struct spv_pointer){
        .space = variable->space,
        .storage = variable->type->storage,
        .type = variable->type->element,
        .variable = variable,
        .access = variable->decorations.flags,
    };

    if (pointer->space == SPV_SPACE_DESCRIPTOR) {
        spv_open_buffer(t, pointer);
    } else if (pointer->storage == SpvStorageClassWorkgroup) {
        place_shared(t, variable);
        pointer->base = ir_shared(t->b);
        pointer->first = variable->shared_offset_B;
    } else if (pointer->storage == SpvStorageClassPushConstant) {
        pointer->base = ir_arg(t->b, BW_ARG_ENV);
    }
    return (struct spv_value){.type = variable->type, .pointer = pointer};
}

void
spv_zero_shared_memory(struct spv *t)
{
    struct ir_builder *b = t->b;
    const uint32_t *size = t->info->compute.size;
    if (!t->zeroed_shared_B)
        return;

    ir_val invocation = ir_sysval(b, SpvBuiltInLocalInvocationIndex, 0, IR_I32);
    const struct ir_for word = ir_push_for(b, invocation, ir_i32(b, t->zeroed_shared_B / 4),
                                           ir_i32(b, size[0] * size[1] * size[2]));
    const struct ir_address address = {
        .base = ir_shared(b),
        .offset = ir_imul_i(b, word.index, 4),
        .flags = IR_MEM_SHARED,
    };
    ir_store(b, address, ir_i32(b, 0));
    ir_pop_for(b, &word);
    ir_barrier(b);
}

/* The constant that the current variable holds whenever it holds anything, or NULL. */
static struct spv_id *
find_only_constant(struct spv *t, const struct spv_type *type)
{
    const struct spv_id *entry = spv_id(t, t->at.result);
    if (type->kind != SPV_ARRAY || entry->is_written || !entry->only_stored)
        return NULL;

    struct spv_id *stored = spv_id(t, entry->only_stored);
    if (stored->kind != SPV_ID_VALUE || stored->value.scope || !stored->value.scalars)
        return NULL;
    spv_match_types(t, stored->value.type, type);
    return stored;
}

static void
declare_local(struct spv *t, struct spv_variable *variable)
{
    variable->constant = find_only_constant(t, variable->type->element);
    variable->space = variable->constant ? SPV_SPACE_TABLE : SPV_SPACE_LOCAL;
    if (!variable->constant)
        variable->local = spv_new_local(t, variable->type->element);
}

static void
declare_output(struct spv *t, struct spv_variable *variable)
{
    spv_assign_slots(t, variable);
    if (t->source->stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) {
        variable->space = SPV_SPACE_INTERFACE;
        return;
    }
    variable->space = SPV_SPACE_LOCAL;
    variable->local = spv_new_local(t, variable->type->element);
    variable->next = t->outputs;
    t->outputs = variable;
}

static void
declare_descriptor(struct spv *t, struct spv_variable *variable)
{
    variable->space = SPV_SPACE_DESCRIPTOR;
    if (spv_points_to_buffers(variable->type)) {
        variable->next = t->buffer_arrays;
        t->buffer_arrays = variable;
    }
}

/* Yields false for a variable of some other entry point. */
static bool
declare(struct spv *t, struct spv_variable *variable)
{
    const bool in_interface = spv_id(t, t->at.result)->in_interface;
    switch (variable->type->storage) {
    case SpvStorageClassFunction:
    case SpvStorageClassPrivate:
        declare_local(t, variable);
        return true;
    case SpvStorageClassInput:
        variable->space = SPV_SPACE_INTERFACE;
        if (in_interface)
            spv_assign_slots(t, variable);
        return in_interface;
    case SpvStorageClassOutput:
        if (in_interface)
            declare_output(t, variable);
        return in_interface;
    case SpvStorageClassWorkgroup:
        t->has_shared_blocks |=
            t->allows_shared_blocks && variable->type->element->flags & SPV_BLOCK;
        variable->space = SPV_SPACE_MEMORY;
        return t->source->stage == VK_SHADER_STAGE_COMPUTE_BIT;
    case SpvStorageClassPushConstant:
        variable->space = SPV_SPACE_MEMORY;
        return true;
    case SpvStorageClassUniformConstant:
    case SpvStorageClassUniform:
    case SpvStorageClassStorageBuffer:
        declare_descriptor(t, variable);
        return true;
    default:
        spv_fail(t, "storage class %u is unsupported", variable->type->storage);
    }
}

static void
initialise(struct spv *t, struct spv_variable *variable)
{
    if (variable->type->storage == SpvStorageClassWorkgroup) {
        /* Only null is allowed here, and these variables are the first to be placed. */
        place_shared(t, variable);
        t->zeroed_shared_B = t->info->compute.shared_B;
        return;
    }

    spv_store(t, spv_variable_value(t, variable).pointer, spv_value(t, 1));
    if (variable->space == SPV_SPACE_INTERFACE)
        ir_barrier(t->b); /* the whole patch shares the output */
}

static void
variable(struct spv *t)
{
    struct spv_type *type = t->at.type;
    spv_require(t, type->kind == SPV_POINTER && type->element && type->storage == spv_word(t, 0),
                "the result is not a pointer of its storage class");
    spv_require(t, (type->storage == SpvStorageClassFunction) == (t->scope != NULL),
                "storage class %u is not allowed here", type->storage);

    struct spv_variable *declared = spv_new(t, struct spv_variable, 1);
    declared->id = t->at.result;
    declared->type = type;
    declared->decorations = spv_decorations(t, t->at.result);
    if (!declare(t, declared))
        return;
    if (t->at.operand_count > 1)
        initialise(t, declared);

    if (t->scope) {
        spv_define_value(t, spv_variable_value(t, declared));
    } else {
        struct spv_id *entry = spv_id(t, t->at.result);
        entry->kind = SPV_ID_VARIABLE;
        entry->variable = declared;
    }
}

const struct spv_rule spv_variable_rules[] = {
    {SpvOpVariable, SPV_OP | SPV_GLOBAL, variable},
    {0},
};
