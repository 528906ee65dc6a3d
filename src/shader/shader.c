/* The compiler's two jobs, each a flat list of passes. */
#include "shader/shader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "shader/backend.h"
#include "shader/ir/internal.h"
#include "shader/ir/rewrite.h"
#include "shader/lanes.h"
#include "shader/lower.h"
#include "shader/passes/passes.h"
#include "shader/resources/checks.h"
#include "util/settings.h"

struct parse {
    const struct bw_shader_source *source;
    struct bw_shader *shader;
};

static void
parse(struct ir_context *context, void *data)
{
    const struct parse *job = data;
    struct ir_shader *ir = ir_shader_create(context);
    struct ir_builder b;

    ir_builder_init(&b, ir);
    bw_spirv_translate(&b, job->source, &job->shader->info);
    ir_after_pass(ir, "translate");
    ir_optimise(ir);
    job->shader->ir = ir;
    bw_find_texture_slots(job->shader);
    ir_shader_keep(ir);
}

static struct bw_hash
hash_source(const struct bw_shader_source *source)
{
    const VkSpecializationInfo *specialization = source->specialization;
    struct bw_hash hash = bw_hash_add((struct bw_hash){0}, source->words,
                                      source->word_count * sizeof(*source->words));

    hash = bw_hash_add(hash, &source->stage, sizeof(source->stage));
    hash = bw_hash_add(hash, source->entry_point, strlen(source->entry_point));
    if (specialization && specialization->mapEntryCount) {
        hash = bw_hash_add(hash, specialization->pMapEntries,
                           specialization->mapEntryCount * sizeof(*specialization->pMapEntries));
        hash = bw_hash_add(hash, specialization->pData, specialization->dataSize);
    }
    return hash;
}

VkResult
bw_shader_create(const struct bw_shader_source *source, struct bw_shader **shader_out,
                 struct bw_error *error)
{
    struct bw_shader *shader = calloc(1, sizeof(*shader));
    if (!shader) {
        snprintf(error->message, sizeof(error->message), "no memory for a shader");
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }

    const VkResult result = ir_run(parse, &(struct parse){source, shader}, error);
    if (result != VK_SUCCESS) {
        free(shader);
        return result;
    }
    shader->hash = hash_source(source);
    *shader_out = shader;
    return VK_SUCCESS;
}

void
bw_shader_destroy(struct bw_shader *shader)
{
    if (shader)
        ir_shader_destroy(shader->ir);
    free(shader);
}

static struct ir_shader *
lower_body(struct ir_context *context, const struct bw_compile_job *job)
{
    struct ir_shader *ir = ir_shader_create(context);
    struct ir_builder b;

    ir_builder_init(&b, ir);
    ir_inline(&b, job->shader->ir, NULL, NULL);
    if (job->flags & BW_COMPILE_STRICT)
        bw_add_strict_checks(ir, job);
    bw_lower_images(ir, job);
    bw_lower_descriptors(ir, job);
    ir_after_pass(ir, "lower resources");
    ir_build_ssa(ir);
    return ir;
}

static void
refuse_abstract(struct ir_instr *instr, void *data)
{
    if (ir_is(instr, IR_ABSTRACT))
        ir_fail(data, IR_BAD_SHADER, "this stage has no %s operation", ir_ops[instr->op].name);
}

static struct ir_shader *
build_function(struct ir_context *context, const struct bw_compile_job *job)
{
    ir_set_lanes(context, job->lanes ? job->lanes : bw_choose_lanes(context, job));

    const struct ir_shader *body = job->shader ? lower_body(context, job) : NULL;
    struct ir_shader *ir = ir_shader_create(context);
    struct ir_builder b;

    ir->scratch_B = body ? body->scratch_B : 0;
    ir_builder_init(&b, ir);
    job->stage->build(&b, body, job->shader ? &job->shader->info : NULL, job->key);
    ir_after_pass(ir, "build stage");
    if (job->flags & (BW_COMPILE_GROUP | BW_COMPILE_PROTECTED))
        bw_lower_addresses(ir, job);
    ir_optimise(ir);
    ir_lower_arrays(ir, 1);
    ir_widen_halves(ir);
    ir_fuse(ir);
    ir_merge_accesses(ir);
    ir_walk(&ir->body, refuse_abstract, context);
    ir_validate(ir, "the last pass");
    return ir;
}

struct compile {
    const struct bw_compile_job *job;
    struct bw_binary *binary;
};

static void
compile(struct ir_context *context, void *data)
{
    const struct compile *c = data;
    const struct ir_shader *ir = build_function(context, c->job);

    if (bw_settings()->dump & BW_DUMP_IR)
        ir_print(ir, c->job->stage->name);
    bw_generate_code(ir, c->job->flags & BW_COMPILE_TIMEOUT, c->binary);
}

VkResult
bw_compile(const struct bw_compile_job *job, struct bw_binary *binary_out, struct bw_error *error)
{
    return ir_run(compile, &(struct compile){job, binary_out}, error);
}
