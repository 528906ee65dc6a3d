/* A first pass over the whole module, for all that translation needs to know ahead. */
#include <string.h>

#include "shader/spirv/cfg.h"

struct scanner {
    struct spv *t;
    struct spv_function *function;
    struct spv_block *block;
};

static void
declare_result(struct spv *t)
{
    if (!t->at.rule || !(t->at.rule->flags & (SPV_RESULT | SPV_VALUE)))
        return;
    struct spv_id *entry = spv_id(t, t->at.result);
    spv_require(t, !entry->is_declared, "%%%u is defined twice", t->at.result);
    entry->is_declared = true;
    if (t->at.rule->flags & SPV_VALUE)
        entry->type_id = t->at.words[1];
}

static void
import_set(struct spv *t)
{
    static const char *const ignored[] = {"NonSemantic.", "OpenCL.DebugInfo.", "DebugInfo"};
    const char *name = spv_string(t, 0, NULL);
    struct spv_id *entry = spv_id(t, t->at.result);

    if (strcmp(name, "GLSL.std.450") == 0)
        entry->kind = SPV_ID_GLSL_SET;
    for (unsigned i = 0; i < BW_ARRAY_SIZE(ignored); i++) {
        if (strncmp(name, ignored[i], strlen(ignored[i])) == 0)
            entry->kind = SPV_ID_IGNORED_SET;
    }
}

/* Notes that the operands from `first` on, if they are pointers, may be written through. */
static void
note_escapes(struct spv *t, unsigned first)
{
    for (unsigned i = first; i < t->at.operand_count; i++) {
        const uint32_t root = spv_id(t, t->at.operands[i])->root;
        if (root)
            spv_id(t, root)->is_written = true;
    }
}

static void
note_write(struct spv *t, uint32_t pointer, uint32_t object)
{
    const uint32_t root = spv_id(t, pointer)->root;
    if (!root)
        return;
    struct spv_id *variable = spv_id(t, root);
    if (object && pointer == root && (!variable->only_stored || variable->only_stored == object))
        variable->only_stored = object;
    else
        variable->is_written = true;
}

/* Finds the variables that only ever hold one value. Pointers to Function and Private storage can
 * go nowhere but through these instructions. */
static void
track_writes(struct spv *t)
{
    switch (spv_opcode(t->at.words)) {
    case SpvOpVariable:
        spv_id(t, t->at.result)->root = t->at.result;
        if (t->at.operand_count > 1)
            note_write(t, t->at.result, spv_word(t, 1));
        break;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpCopyObject:
        spv_id(t, t->at.result)->root = spv_id(t, spv_word(t, 0))->root;
        break;
    case SpvOpStore:
        note_write(t, spv_word(t, 0), spv_word(t, 1));
        break;
    case SpvOpCopyMemory:
        note_write(t, spv_word(t, 0), 0);
        break;
    case SpvOpFunctionCall:
    case SpvOpReturnValue:
        note_escapes(t, 0);
        break;
    case SpvOpExtInst:
        if (spv_id(t, spv_word(t, 0))->kind == SPV_ID_GLSL_SET)
            note_escapes(t, 2);
        break;
    default:
        break;
    }
}

static void
begin_function(struct scanner *s)
{
    struct spv *t = s->t;
    spv_require(t, !s->function, "the previous function has no end");
    s->function = spv_new(t, struct spv_function, 1);
    s->function->words = t->at.words;
    t->functions = BW_MIN(t->functions, t->at.words);

    struct spv_id *entry = spv_id(t, t->at.result);
    entry->kind = SPV_ID_FUNCTION;
    entry->function = s->function;
}

static void
begin_block(struct scanner *s)
{
    struct spv *t = s->t;
    spv_require(t, s->function && !s->block, "not at the start of a block");
    s->block = spv_new(t, struct spv_block, 1);
    s->block->id = t->at.result;
    s->block->function = s->function;
    s->block->words = t->at.words + spv_word_count(t->at.words);
    if (!s->function->entry)
        s->function->entry = s->block;
    s->function->block_count++;

    struct spv_id *entry = spv_id(t, t->at.result);
    entry->kind = SPV_ID_BLOCK;
    entry->block = s->block;
}

static void
track_structure(struct scanner *s)
{
    struct spv *t = s->t;
    const SpvOp opcode = spv_opcode(t->at.words);

    if (opcode == SpvOpFunction) {
        begin_function(s);
    } else if (opcode == SpvOpLabel) {
        begin_block(s);
    } else if (opcode == SpvOpFunctionEnd) {
        spv_require(t, s->function && !s->block, "not after the last block of a function");
        s->function->end = t->at.words;
        s->function = NULL;
    } else if (opcode == SpvOpLoopMerge || opcode == SpvOpSelectionMerge) {
        spv_require(t, s->block && !s->block->merge_words, "not at the end of a block");
        s->block->merge_words = t->at.words;
    } else if (opcode == SpvOpPhi) {
        spv_require(t, s->block, "not allowed outside a block");
        s->block->phi_count++;
    } else if (t->at.rule && t->at.rule->flags & SPV_TERMINATES) {
        spv_require(t, s->block, "not allowed outside a block");
        s->function->return_count += opcode == SpvOpReturnValue;
        s->block->terminator = t->at.words;
        s->block = NULL;
    }
}

void
spv_scan(struct spv *t)
{
    const uint32_t *end = t->source->words + t->source->word_count;
    struct scanner s = {t};

    t->functions = end;
    for (const uint32_t *words = t->source->words + SPV_HEADER_WORDS; words < end;
         words += spv_word_count(words)) {
        t->at.words = words;
        spv_require(t, spv_word_count(words) && spv_word_count(words) <= (size_t)(end - words),
                    "its word count of %u does not fit the module", spv_word_count(words));
        spv_visit(t, words);
        spv_require(t, t->at.rule, "unsupported instruction");
        declare_result(t);
        if (spv_opcode(words) == SpvOpExtInstImport)
            import_set(t);
        track_structure(&s);
        track_writes(t);
    }
    t->at.words = NULL;
    spv_require(t, !s.function, "the last function has no OpFunctionEnd");
}
