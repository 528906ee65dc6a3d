/* LLVM's time grows with the number of registers that a value takes, and a long shader keeps a CPU
 * busy with one. A loop that waits for its own results does so only with two. */
#include "shader/lanes.h"

#include "shader/ir/abstract.h"
#include "shader/ir/internal.h"
#include "shader/passes/passes.h"
#include "util/cpu.h"

/* In floating-point operations. */
#define LONG_SHADER 160
#define IMAGE_SIZE 60

#define MAX_PARAMS 16 /* a loop with more has enough to do */
#define MAX_LOOP_OPS 256
#define OPS_PER_CYCLE 2

struct survey {
    const bool *live;
    uint32_t *cycles; /* by id, from one parameter of a loop; 0 where it does not depend on it */
    uint32_t size;
    bool has_images, orders_memory, has_waiting_loop;
};

static bool
is_image(const struct ir_instr *instr)
{
    return instr->op == IR_IMAGE || instr->op == IR_IMAGE_WRITE;
}

static bool
orders_memory(const struct ir_instr *instr)
{
    if (instr->op == IR_IMAGE_WRITE)
        return (union ir_image_op){.bits = instr->imm}.kind == IR_IMAGE_ATOMIC;
    return instr->op == IR_ATOMIC || instr->op == IR_FENCE;
}

static uint32_t
latency(const struct ir_instr *instr)
{
    if (instr->op == IR_LOAD || is_image(instr))
        return 24;
    if (ir_is(instr, IR_COSTLY))
        return 14;
    return ir_type_is_float(instr->type) ? 3 : ir_is(instr, IR_ARITHMETIC);
}

struct turn {
    struct survey *survey;
    uint32_t op_count;
    bool has_loop;
};

static void
time_instr(struct ir_instr *instr, void *data)
{
    struct turn *turn = data;
    uint32_t *cycles = turn->survey->cycles, ready = 0;

    for (uint32_t i = 0; i < instr->src_count; i++)
        ready = BW_MAX(ready, instr->src[i] ? cycles[instr->src[i]->id] : 0);
    cycles[instr->id] = ready ? ready + latency(instr) : 0;
    for (uint32_t i = 0; i < instr->result_count; i++)
        cycles[instr->results[i]->id] = cycles[instr->id];
    for (uint32_t i = 0; instr->op == IR_BREAK && i < instr->src_count; i++) {
        uint32_t *result = &cycles[instr->target->results[i]->id];
        if (instr->target->op != IR_LOOP)
            *result = BW_MAX(*result, cycles[instr->src[i]->id]);
    }
}

static void
count_op(struct ir_instr *instr, void *data)
{
    struct turn *turn = data;
    turn->op_count += is_image(instr) ? IMAGE_SIZE : turn->survey->live[instr->id];
    turn->has_loop |= instr->op == IR_LOOP;
}

/* Whether some value takes longer to come round than one register's worth of the body to issue. */
static bool
waits_for_itself(struct survey *s, const struct ir_instr *loop)
{
    const struct ir_construct *construct = loop->construct;
    const struct ir_instr *repeat = construct->body.last;
    struct turn turn = {s};
    bool waits = false;

    ir_walk(&construct->body, count_op, &turn);
    if (turn.has_loop || turn.op_count > MAX_LOOP_OPS || loop->src_count > MAX_PARAMS ||
        repeat->op != IR_REPEAT)
        return false;

    for (uint32_t i = 0; i < loop->src_count; i++) {
        s->cycles[construct->params[i]->id] = 1;
        ir_walk(&construct->body, time_instr, &turn);
        waits |= s->cycles[repeat->src[i]->id] * OPS_PER_CYCLE > turn.op_count;
        s->cycles[construct->params[i]->id] = 0;
    }
    ir_walk(&construct->body, time_instr, &turn);
    return waits;
}

static void
visit(struct ir_instr *instr, void *data)
{
    struct survey *s = data;
    if (!s->live[instr->id])
        return;

    s->size +=
        is_image(instr) ? IMAGE_SIZE : ir_is(instr, IR_ARITHMETIC) && ir_type_is_float(instr->type);
    s->has_images |= is_image(instr);
    s->orders_memory |= orders_memory(instr);
    s->has_waiting_loop |= instr->op == IR_LOOP && waits_for_itself(s, instr);
}

static unsigned
best_lanes(const struct survey *s, VkShaderStageFlagBits stage)
{
    const bool has_wide_registers = bw_cpu_isa() == BW_ISA_AVX512;

    /* Texture routines and block decoders take no more than a subgroup. */
    if (s->has_waiting_loop)
        return has_wide_registers && !s->has_images ? BW_MAX_LANES : BW_LANES;

    /* With a shorter body, the CPU gets to the next cache miss sooner. Only fragments have so much
     * else to do for each batch that this is not worth it. */
    const bool narrows = s->size > LONG_SHADER || stage == VK_SHADER_STAGE_VERTEX_BIT ||
                         (stage == VK_SHADER_STAGE_COMPUTE_BIT && s->has_images);
    return narrows && !has_wide_registers ? BW_MIN_LANES : BW_LANES;
}

unsigned
bw_choose_lanes(struct ir_context *context, const struct bw_compile_job *job)
{
    if (!job->shader || !job->stage->allows_lanes || job->flags & BW_COMPILE_STRICT ||
        ir_sees_lanes(job->shader->ir))
        return BW_LANES;

    const struct ir_shader *ir = job->shader->ir;
    struct survey s = {.live = ir_find_live(context, ir),
                       .cycles = IR_TEMP(context, uint32_t, ir->instr_count)};
    ir_walk(&ir->body, visit, &s);

    /* The order of a subgroup's atomics is the same on every CPU. */
    const struct bw_shader_info *info = &job->shader->info;
    const unsigned lanes = s.orders_memory ? BW_LANES : best_lanes(&s, info->stage);
    return job->stage->allows_lanes(lanes, info, job->key) ? lanes : BW_LANES;
}
