/* The front end's steps, in order. */
#include <string.h>

#include "shader/lower.h"
#include "shader/spirv/pointer.h"

static void
read_header(struct spv *t)
{
    const uint32_t *words = t->source->words;
    spv_require(t, t->source->word_count >= SPV_HEADER_WORDS, "it is shorter than its header");
    spv_require(t, t->source->word_count <= SPV_MAX_MODULE_B / sizeof(uint32_t),
                "it is larger than %u bytes", SPV_MAX_MODULE_B);
    spv_require(t, words[0] == SpvMagicNumber, "the magic number is 0x%08x", words[0]);

    const unsigned major = words[1] >> 16, minor = words[1] >> 8 & 0xff;
    spv_require(t, major == 1 && minor <= 6, "version %u.%u is unsupported", major, minor);

    t->bound = words[3];
    spv_require(t, t->bound <= SPV_MAX_ID_BOUND, "the id bound is above %u", SPV_MAX_ID_BOUND);
    t->id_pages = spv_new(t, struct spv_id *, t->bound / SPV_IDS_PER_PAGE + 1);
}

/* Translates either the global variables, or all the other global instructions. */
static void
translate_globals(struct spv *t, bool variables)
{
    for (const uint32_t *words = t->source->words + SPV_HEADER_WORDS; words < t->functions;
         words += spv_word_count(words)) {
        if ((spv_opcode(words) == SpvOpVariable) == variables)
            spv_translate(t, words, SPV_GLOBAL);
    }
    t->at.words = NULL;
}

void
bw_spirv_translate(struct ir_builder *b, const struct bw_shader_source *source,
                   struct bw_shader_info *info)
{
    memset(info, 0, sizeof(*info));
    info->stage = source->stage;

    struct spv *t = ir_temp(b->context, 1, sizeof(*t));
    t->b = b;
    t->source = source;
    t->info = info;

    read_header(t);
    spv_index_rules(t);
    spv_scan(t);
    translate_globals(t, false);
    spv_finish_modes(t);
    translate_globals(t, true);
    spv_zero_shared_memory(t);
    spv_emit_entry_point(t);
    if (source->stage != VK_SHADER_STAGE_GEOMETRY_BIT)
        spv_write_outputs(t);
}
