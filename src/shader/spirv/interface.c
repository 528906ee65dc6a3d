/* Reads and writes inputs and outputs, a 32-bit slot at a time. */
#include "shader/spirv/pointer.h"

static unsigned
word_count(const struct spv_slot *slot)
{
    return BW_DIV_ROUND_UP(ir_type_bits(slot->type), 32);
}

static enum ir_type
word_type(const struct spv_slot *slot)
{
    return slot->type == IR_F16 || slot->type == IR_F32 ? IR_F32 : IR_I32;
}

static void
mark(uint32_t *set, const struct spv_slot *slot)
{
    for (unsigned i = 0; i < word_count(slot) && slot->slot != SPV_NO_SLOT; i++)
        bw_bitset_set(set, slot->slot + i);
}

static ir_val
slot_index(struct spv *t, const struct spv_slot *slot, unsigned word, ir_val offset)
{
    return offset ? ir_iadd_i(t->b, offset, slot->slot + word) : ir_i32(t->b, slot->slot + word);
}

/* How to get at a scalar. */
struct reader {
    const struct spv_pointer *pointer;
    bool interpolates;
    enum ir_interpolate_at at;
    ir_val x, y;
};

static ir_val
read_word(struct spv *t, const struct reader *reader, const struct spv_slot *slot, unsigned word,
          ir_val offset)
{
    const struct spv_pointer *pointer = reader->pointer;
    if (reader->interpolates && !(t->info->fragment.interpolation[slot->slot] & BW_INTERP_FLAT))
        return ir_interpolate(t->b, reader->at, slot->slot, reader->x, reader->y);

    ir_val index = slot_index(t, slot, word, offset);
    if (pointer->storage == SpvStorageClassOutput)
        return ir_read_output(t->b, word_type(slot), index, pointer->vertex);
    return ir_input(t->b, word_type(slot), index, pointer->vertex);
}

static ir_val
read_slot(struct spv *t, const struct reader *reader, const struct spv_slot *slot, ir_val offset)
{
    if (slot->slot == SPV_NO_SLOT)
        return spv_system_value(t, slot->builtin, slot->component, slot->type);

    struct spv_vector words = {word_count(slot)};
    for (unsigned i = 0; i < words.count; i++)
        words.c[i] = read_word(t, reader, slot, i, offset);
    if (words.count > 1)
        return spv_repack(t, words, slot->type).c[0];
    return ir_convert(t->b, word_type(slot) == IR_F32 ? IR_F2F : IR_U2U, slot->type, words.c[0]);
}

/* Reads scalar `index` of the pointee. */
static ir_val
read_scalar(struct spv *t, const struct reader *reader, uint32_t index)
{
    const struct spv_pointer *pointer = reader->pointer;
    const struct spv_slot *slot = &pointer->variable->slots[pointer->first + index];
    spv_spend(t, pointer->span);
    if (pointer->storage == SpvStorageClassOutput)
        spv_note_outputs(t, pointer);
    for (uint32_t i = 0; i <= pointer->span && pointer->storage == SpvStorageClassInput; i++)
        mark(t->info->inputs, slot + i);

    const VkShaderStageFlags constant_slots =
        VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
    if (slot->slot != SPV_NO_SLOT && !(t->info->stage & constant_slots))
        return read_slot(t, reader, slot, pointer->slot_offset);

    /* Pick among all the scalars that a varying index can lead to. */
    ir_val value = read_slot(t, reader, slot, NULL);
    for (uint32_t i = pointer->step; i && i <= pointer->span; i += pointer->step) {
        if (slot[i].type != slot->type)
            continue;
        ir_val is_chosen = ir_ieq_i(t->b, pointer->offset, i);
        value = ir_select(t->b, is_chosen, read_slot(t, reader, slot + i, NULL), value);
    }
    return value;
}

static void
write_slot(struct spv *t, const struct spv_slot *slot, ir_val offset, ir_val vertex, ir_val value)
{
    struct spv_vector words = {1, {value}};
    if (word_count(slot) > 1) {
        words = spv_repack(t, words, IR_I32);
    } else {
        const enum ir_op widen = word_type(slot) == IR_F32 ? IR_F2F
                                 : slot->is_signed         ? IR_S2S
                                                           : IR_U2U;
        words.c[0] = ir_convert(t->b, widen, word_type(slot), value);
    }
    for (unsigned i = 0; i < words.count; i++)
        ir_output(t->b, slot_index(t, slot, i, offset), vertex, words.c[i]);
}

static void
transfer(struct spv *t, const struct spv_pointer *pointer, ir_val *scalars, bool writes)
{
    if (pointer->variable->is_per_vertex && !pointer->vertex) {
        for (uint32_t i = 0; i < pointer->type->length; i++) {
            struct spv_pointer vertex = *pointer;
            spv_spend(t, 1);
            spv_step(t, &vertex, ir_i32(t->b, i));
            transfer(t, &vertex, &scalars[(size_t)i * vertex.type->scalar_count], writes);
        }
        return;
    }

    if (writes)
        spv_note_outputs(t, pointer);
    const struct spv_slot *slots = &pointer->variable->slots[pointer->first];
    for (uint32_t i = 0; i < pointer->type->scalar_count; i++) {
        if (writes)
            write_slot(t, slots + i, pointer->slot_offset, pointer->vertex, scalars[i]);
        else
            scalars[i] = read_scalar(t, &(struct reader){pointer}, i);
    }
}

ir_val *
spv_load_interface(struct spv *t, const struct spv_pointer *pointer)
{
    ir_val *scalars = spv_new_scalars(t, pointer->type);
    transfer(t, pointer, scalars, false);
    return scalars;
}

void
spv_store_interface(struct spv *t, const struct spv_pointer *pointer, ir_val *scalars)
{
    transfer(t, pointer, scalars, true);
}

/* Marks a whole built-in, or all of a variable that is not built in. */
static void
mark_output(struct spv *t, const struct spv_variable *variable, SpvBuiltIn builtin)
{
    unsigned count = 0;
    for (uint32_t i = 0; i < variable->slot_count; i++) {
        if (variable->slots[i].builtin == builtin) {
            mark(t->info->outputs, &variable->slots[i]);
            count = variable->slots[i].component + 1;
        }
    }
    if (builtin == SpvBuiltInClipDistance)
        t->info->clip_distance_count = count;
    if (builtin == SpvBuiltInCullDistance)
        t->info->cull_distance_count = count;
}

void
spv_note_outputs(struct spv *t, const struct spv_pointer *pointer)
{
    const struct spv_slot *slots = &pointer->variable->slots[pointer->first];
    for (uint32_t i = 0; i < pointer->type->scalar_count; i++) {
        if (i == 0 || slots[i].builtin != slots[i - 1].builtin)
            mark_output(t, pointer->variable, slots[i].builtin);
    }
}

void
spv_write_outputs(struct spv *t)
{
    /* In a loop, a geometry shader may emit an output that it stores only further down. */
    const bool writes_all = t->info->stage == VK_SHADER_STAGE_GEOMETRY_BIT;

    for (const struct spv_variable *output = t->outputs; output; output = output->next) {
        spv_spend(t, output->slot_count + 1);
        for (uint32_t i = 0; i < output->slot_count; i++) {
            const struct spv_slot *slot = &output->slots[i];
            if (writes_all || bw_bitset_test(t->info->outputs, slot->slot))
                write_slot(t, slot, NULL, NULL,
                           ir_get_at(t->b, output->local, ir_i32(t->b, i), slot->type));
        }
    }
}

void
spv_interpolate(struct spv *t)
{
    spv_require_stage(t, VK_SHADER_STAGE_FRAGMENT_BIT);
    const struct spv_pointer pointer = spv_pointer(t, 0);
    spv_require(t, pointer.space == SPV_SPACE_INTERFACE, "the interpolant is not an input");
    spv_match_types(t, pointer.type, t->at.type);

    struct reader reader = {&pointer, true, t->at.rule->argument};
    if (reader.at == IR_AT_SAMPLE) {
        reader.x = spv_index(t, 1);
    } else if (reader.at == IR_AT_OFFSET) {
        const struct spv_vector offset = spv_vector(t, 1, SPV_FLOATS, 2);
        reader.x = ir_f2f(t->b, IR_F32, offset.c[0]);
        reader.y = ir_f2f(t->b, IR_F32, offset.c[1]);
    }

    struct spv_vector result = {spv_result_count(t, SPV_FLOATS)};
    for (unsigned i = 0; i < result.count; i++)
        result.c[i] = read_scalar(t, &reader, i);
    spv_define_vector(t, result);
}
