/* Decodes instructions and hands each to its rule. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "shader/math/math.h"
#include "shader/spirv/translator.h"

void
spv_fail(struct spv *t, const char *format, ...)
{
    char reason[256];
    va_list args;
    va_start(args, format);
    vsnprintf(reason, sizeof(reason), format, args);
    va_end(args);

    struct ir_context *context = t->b->context;
    if (!t->at.words)
        ir_fail(context, IR_BAD_SHADER, "SPIR-V module: %s", reason);

    const size_t position = t->at.words - t->source->words;
    const unsigned opcode = spv_opcode(t->at.words);
    const char *name = spv_opcode_name(opcode);
    if (!name)
        ir_fail(context, IR_BAD_SHADER, "SPIR-V opcode %u at word %zu: %s", opcode, position,
                reason);
    ir_fail(context, IR_BAD_SHADER, "SPIR-V %s at word %zu: %s", name, position, reason);
}

void
spv_require_stage(struct spv *t, VkShaderStageFlags stages)
{
    spv_require(t, t->source->stage & stages, "not allowed in this shader stage");
}

void
spv_spend(struct spv *t, uint32_t work)
{
    spv_require(t, work <= SPV_MAX_WORK - t->work, "the shader handles more than %u scalars",
                SPV_MAX_WORK);
    spv_require(t, t->b->shader->instr_count <= SPV_MAX_IR_INSTRUCTIONS,
                "the shader has more than %u scalar operations", SPV_MAX_IR_INSTRUCTIONS);
    t->work += work;
}

/* The slot that holds an opcode's rule, or the empty one where it would go. */
static unsigned
rule_slot(const struct spv *t, uint32_t opcode)
{
    unsigned slot = opcode * 5 % SPV_RULE_SLOTS;
    while (t->rules[slot] && t->rules[slot]->opcode != opcode)
        slot = (slot + 1) % SPV_RULE_SLOTS;
    return slot;
}

void
spv_index_rules(struct spv *t)
{
    static const struct spv_rule *const tables[] = {
        spv_arithmetic_rules, spv_atomic_rules,     spv_composite_rules, spv_constant_rules,
        spv_control_rules,    spv_decoration_rules, spv_dot_rules,       spv_extended_rules,
        spv_image_rules,      spv_matrix_rules,     spv_memory_rules,    spv_module_rules,
        spv_pointer_rules,    spv_stage_rules,      spv_subgroup_rules,  spv_type_rules,
        spv_variable_rules,
    };
    for (unsigned i = 0; i < BW_ARRAY_SIZE(tables); i++) {
        for (const struct spv_rule *rule = tables[i]; rule->translate; rule++)
            t->rules[rule_slot(t, rule->opcode)] = rule;
    }
}

const struct spv_rule *
spv_find_rule(const struct spv *t, uint32_t opcode)
{
    return t->rules[rule_slot(t, opcode)];
}

void
spv_visit(struct spv *t, const uint32_t *words)
{
    const struct spv_rule *rule = spv_find_rule(t, spv_opcode(words));
    const unsigned flags = rule ? rule->flags : 0;
    const unsigned first = flags & SPV_VALUE ? 3 : flags & SPV_RESULT ? 2 : 1;

    t->at = (struct spv_instruction){.words = words, .rule = rule};
    spv_require(t, spv_word_count(words) >= first, "too few operands");
    t->at.operands = words + first;
    t->at.operand_count = spv_word_count(words) - first;
    t->at.result = first > 1 ? words[first - 1] : 0;
}

ir_val
spv_flush(struct spv *t, ir_val x)
{
    const bool flushes = t->at.rule->flags & SPV_COMPUTES && ir_type_is_float(x->type) &&
                         t->flushed_widths & ir_type_bits(x->type);
    return flushes ? ir_flush_denormal(t->b, x) : x;
}

static void
flush_denormals(struct spv *t, struct spv_value *value)
{
    ir_val *flushed = spv_new_scalars(t, value->type);
    for (uint32_t i = 0; i < value->type->scalar_count; i++)
        flushed[i] = spv_flush(t, value->scalars[i]);
    value->scalars = flushed;
}

bool
spv_allows_fast_math(uint32_t mode)
{
    const uint32_t needed = SPV_FAST_MATH_ALLOW_CONTRACT | SpvFPFastMathModeNSZMask |
                            SpvFPFastMathModeNotInfMask | SpvFPFastMathModeNotNaNMask;
    return mode & SpvFPFastMathModeFastMask || (mode & needed) == needed;
}

/* Only exact arithmetic is sure to keep signed zeros, infinities and NaNs. */
static bool
is_exact(struct spv *t)
{
    const struct spv_decorations decorations = spv_decorations(t, t->at.result);
    if (decorations.flags & SPV_HAS_FAST_MATH)
        return !spv_allows_fast_math(decorations.fast_math);
    return t->is_exact || decorations.flags & SPV_NO_CONTRACTION;
}

static void
apply_rule(struct spv *t)
{
    const struct spv_rule *rule = t->at.rule;
    if (!(rule->flags & SPV_COMPUTES)) {
        rule->translate(t);
        return;
    }

    t->b->exact = is_exact(t);
    rule->translate(t);
    t->b->exact = false;

    if (t->flushed_widths)
        flush_denormals(t, &spv_id(t, t->at.result)->value);
}

void
spv_translate(struct spv *t, const uint32_t *words, unsigned place)
{
    spv_visit(t, words);
    spv_require(t, t->at.rule, "unsupported instruction");
    spv_require(t, t->at.rule->flags & place, "not allowed %s a block",
                place == SPV_LOCAL ? "inside" : "outside");
    spv_spend(t, 0);
    if (t->at.rule->flags & SPV_VALUE)
        t->at.type = spv_type(t, words[1]);
    apply_rule(t);
}

void
spv_delegate(struct spv *t, const struct spv_rule *rule, unsigned skipped)
{
    t->at.rule = rule;
    t->at.operands += skipped;
    t->at.operand_count -= skipped;
    apply_rule(t);
}

uint32_t
spv_word(struct spv *t, unsigned operand)
{
    spv_require(t, operand < t->at.operand_count, "too few operands");
    return t->at.operands[operand];
}

const char *
spv_string(struct spv *t, unsigned operand, unsigned *next_operand_out)
{
    spv_word(t, operand);
    const char *string = (const char *)&t->at.operands[operand];
    const char *end = memchr(string, 0, (t->at.operand_count - operand) * sizeof(uint32_t));
    spv_require(t, end, "a string has no end");
    if (next_operand_out)
        *next_operand_out = operand + (end - string) / sizeof(uint32_t) + 1;
    return string;
}

struct spv_id *
spv_id(struct spv *t, uint32_t id)
{
    spv_require(t, id && id < t->bound, "id %%%u is outside the bound of %u", id, t->bound);
    struct spv_id **page = &t->id_pages[id / SPV_IDS_PER_PAGE];
    if (!*page) {
        spv_spend(t, SPV_IDS_PER_PAGE * 8);
        *page = spv_new(t, struct spv_id, SPV_IDS_PER_PAGE);
    }
    return &(*page)[id % SPV_IDS_PER_PAGE];
}

struct spv_type *
spv_type(struct spv *t, uint32_t id)
{
    const struct spv_id *entry = spv_id(t, id);
    spv_require(t, entry->kind == SPV_ID_TYPE, "%%%u is not a type", id);
    return entry->type;
}

void
spv_ignore(struct spv *t)
{
}
