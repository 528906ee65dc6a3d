/* Operands and results. A value of any type is a flat list of IR scalars. */
#include "shader/spirv/cfg.h"
#include "shader/spirv/pointer.h"

struct spv_value
spv_lookup(struct spv *t, uint32_t id)
{
    const struct spv_id *entry = spv_id(t, id);
    if (entry->kind == SPV_ID_VARIABLE)
        return spv_variable_value(t, entry->variable);

    spv_require(t, entry->kind == SPV_ID_VALUE, "%%%u is not a value here", id);
    spv_require(t, !entry->value.scope || spv_dominates(entry->value.scope, t->scope),
                "the definition of %%%u does not dominate this use", id);
    return entry->value;
}

struct spv_value
spv_value(struct spv *t, unsigned operand)
{
    struct spv_value value = spv_lookup(t, spv_word(t, operand));
    if (!value.scalars)
        value.scalars = spv_pointer_scalars(t, value.pointer, value.type);
    return value;
}

const ir_val *
spv_value_of_type(struct spv *t, unsigned operand, const struct spv_type *type)
{
    const struct spv_value value = spv_value(t, operand);
    spv_match_types(t, value.type, type);
    return value.scalars;
}

static bool
is_vector_of(const struct spv_type *type, unsigned kinds)
{
    return type->kind != SPV_MATRIX && kinds >> type->scalar & 1;
}

struct spv_vector
spv_vector(struct spv *t, unsigned operand, unsigned kinds, unsigned count)
{
    const uint32_t id = spv_word(t, operand);
    const struct spv_value value = spv_lookup(t, id);
    spv_require(t, is_vector_of(value.type, kinds), "%%%u has the wrong type", id);

    struct spv_vector vector = {.count = value.type->scalar_count};
    spv_require(t, !count || vector.count == count, "%%%u has %u components, not %u", id,
                vector.count, count);
    for (unsigned i = 0; i < vector.count; i++)
        vector.c[i] = spv_flush(t, value.scalars[i]);
    return vector;
}

ir_val
spv_scalar(struct spv *t, unsigned operand, unsigned kinds)
{
    return spv_vector(t, operand, kinds, 1).c[0];
}

ir_val
spv_index(struct spv *t, unsigned operand)
{
    return ir_s2s(t->b, IR_I32, spv_scalar(t, operand, SPV_INTS));
}

uint64_t
spv_constant(struct spv *t, uint32_t id)
{
    const struct spv_value value = spv_lookup(t, id);
    spv_require(t,
                value.type->kind == SPV_SCALAR && is_vector_of(value.type, SPV_INTS) &&
                    ir_is_const(value.scalars[0]),
                "%%%u is not an integer constant", id);
    return value.scalars[0]->imm;
}

unsigned
spv_result_count(struct spv *t, unsigned kinds)
{
    spv_require(t, is_vector_of(t->at.type, kinds), "the result has the wrong type");
    return t->at.type->scalar_count;
}

static void
require_size(struct spv *t, const struct spv_type *type)
{
    spv_require(t, type->scalar_count <= SPV_MAX_SCALARS,
                "a value has no fixed size, or more than %u scalars", SPV_MAX_SCALARS);
}

ir_val *
spv_new_scalars(struct spv *t, const struct spv_type *type)
{
    require_size(t, type);
    spv_spend(t, type->scalar_count);
    return spv_new(t, ir_val, BW_MAX(type->scalar_count, 1));
}

ir_val *
spv_zeros(struct spv *t, struct spv_type *type)
{
    ir_val *scalars = spv_new_scalars(t, type);
    const uint8_t *types = spv_scalar_types(t, type);
    for (uint32_t i = 0; i < type->scalar_count; i++)
        scalars[i] = ir_const(t->b, types[i], 0);
    return scalars;
}

void
spv_define_value(struct spv *t, struct spv_value value)
{
    struct spv_id *entry = spv_id(t, t->at.result);
    entry->kind = SPV_ID_VALUE;
    entry->value = value;
    entry->value.type = t->at.type;
    entry->value.scope = t->scope;
}

void
spv_define_scalars(struct spv *t, ir_val *scalars)
{
    spv_define_value(t, (struct spv_value){.scalars = scalars});
}

void
spv_define(struct spv *t, const ir_val *scalars, unsigned count)
{
    spv_require(t, t->at.type->scalar_count == count, "the result has %u scalars, not %u",
                t->at.type->scalar_count, count);
    spv_require(t, !t->at.type->is_opaque, "the result has the wrong type");
    ir_val *copy = spv_new_scalars(t, t->at.type);
    const uint8_t *types = spv_scalar_types(t, t->at.type);
    for (unsigned i = 0; i < count; i++) {
        spv_require(t, scalars[i]->type == types[i], "the result has the wrong type");
        copy[i] = scalars[i];
    }
    spv_define_scalars(t, copy);
}

void
spv_define_scalar(struct spv *t, ir_val scalar)
{
    spv_define(t, &scalar, 1);
}

void
spv_define_vector(struct spv *t, struct spv_vector vector)
{
    spv_define(t, vector.c, vector.count);
}

ir_var
spv_new_local(struct spv *t, const struct spv_type *type)
{
    require_size(t, type);
    t->local_scalars += type->scalar_count;
    spv_require(t, t->local_scalars <= SPV_MAX_LOCAL_SCALARS,
                "local variables hold more than %u scalars", SPV_MAX_LOCAL_SCALARS);
    return ir_array(t->b, BW_MAX(type->scalar_count, 1));
}

ir_val *
spv_get_local(struct spv *t, ir_var var, ir_val first, struct spv_type *type)
{
    ir_val *scalars = spv_new_scalars(t, type);
    const uint8_t *types = spv_scalar_types(t, type);
    for (uint32_t i = 0; i < type->scalar_count; i++)
        scalars[i] = ir_get_at(t->b, var, ir_iadd_i(t->b, first, i), types[i]);
    return scalars;
}

void
spv_set_local(struct spv *t, ir_var var, ir_val first, const ir_val *scalars, uint32_t count)
{
    spv_spend(t, count);
    for (uint32_t i = 0; i < count; i++)
        ir_set_at(t->b, var, ir_iadd_i(t->b, first, i), scalars[i]);
}
