/* LLVM's time grows with the number of registers that a value takes, and a long shader keeps a CPU
 * busy with one. A loop that waits for its own results does so only with two. */
#include "shader/lanes.h"

#include "shader/ir/abstract.h"
#include "shader/ir/internal.h"
#include "shader/passes/passes.h"
#include "util/cpu.h"

/* In floating-point operations. */
#define LONG_SHADER 160
#define SAMPLE_SIZE 60
#define ACCESS_SIZE 6 /* what an access costs, however few its lanes */

struct survey {
    const bool *live;
    uint32_t size;
    uint64_t work, overhead; /* the same, and that of accesses, counting loops as several turns */
    bool samples, has_images, loops_over_memory, orders_memory;
};

static void
survey_instr(struct survey *s, const struct ir_instr *instr, unsigned loop_depth)
{
    const bool is_image = instr->op == IR_IMAGE || instr->op == IR_IMAGE_WRITE;
    const union ir_image_op image = {.bits = instr->imm};
    const bool samples =
        is_image && (image.kind == IR_IMAGE_SAMPLE || image.kind == IR_IMAGE_GATHER);
    const bool is_access = instr->op == IR_LOAD || instr->op == IR_STORE || (is_image && !samples);
    const uint32_t size =
        samples ? SAMPLE_SIZE : ir_is(instr, IR_ARITHMETIC) && ir_type_is_float(instr->type);
    const uint64_t turns = 1ull << 3 * BW_MIN(loop_depth, 4);

    s->size += size;
    s->work += turns * size;
    s->overhead += is_access ? turns * ACCESS_SIZE : 0;
    s->samples |= samples;
    s->has_images |= is_image;
    s->loops_over_memory |= is_access && loop_depth;
    s->orders_memory |= instr->op == IR_ATOMIC || instr->op == IR_FENCE ||
                        (is_image && image.kind == IR_IMAGE_ATOMIC);
}

static void
survey_list(struct survey *s, const struct ir_list *list, unsigned loop_depth)
{
    ir_foreach(instr, list) {
        if (!s->live[instr->id])
            continue;
        survey_instr(s, instr, loop_depth);
        if (ir_is(instr, IR_CONSTRUCT)) {
            survey_list(s, &instr->construct->body, loop_depth + (instr->op == IR_LOOP));
            survey_list(s, &instr->construct->otherwise, loop_depth);
        }
    }
}

/* Texture routines and block decoders take no more than a subgroup, and addresses lose their shapes
 * beyond one. */
static bool
can_widen(const struct survey *s, const struct bw_shader_info *info)
{
    return !s->has_images && !s->loops_over_memory && !info->compute.shared_B;
}

/* With a shorter body, the CPU also gets to the next texel that misses the cache sooner. A batch of
 * fragments has too much else to do for that to pay by itself. */
static bool
should_narrow(const struct survey *s, const struct bw_shader_info *info)
{
    if (info->stage == VK_SHADER_STAGE_COMPUTE_BIT)
        return (s->size > LONG_SHADER || s->samples) && s->work > s->overhead;
    return s->size > LONG_SHADER || info->stage == VK_SHADER_STAGE_VERTEX_BIT;
}

static unsigned
best_lanes(struct ir_context *context, const struct bw_shader *shader)
{
    const bool has_wide_registers = bw_cpu_isa() == BW_ISA_AVX512;
    struct survey s = {.live = ir_find_live(context, shader->ir)};
    survey_list(&s, &shader->ir->body, 0);

    /* The order of a subgroup's atomics is the same on every CPU. */
    if (s.orders_memory || ir_sees_lanes(shader->ir))
        return BW_LANES;
    if (ir_has_waiting_loop(context, shader->ir))
        return has_wide_registers && can_widen(&s, &shader->info) ? BW_MAX_LANES : BW_LANES;
    return !has_wide_registers && should_narrow(&s, &shader->info) ? BW_MIN_LANES : BW_LANES;
}

unsigned
bw_choose_lanes(struct ir_context *context, const struct bw_compile_job *job)
{
    if (!job->shader || !job->stage->allows_lanes || job->flags & BW_COMPILE_STRICT)
        return BW_LANES;

    const unsigned lanes = best_lanes(context, job->shader);
    return job->stage->allows_lanes(lanes, &job->shader->info, job->key) ? lanes : BW_LANES;
}
