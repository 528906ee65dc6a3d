/* Compiler jobs: their stack, their memory and how they fail. */
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "shader/ir/internal.h"
#include "util/cpu.h"

#define JOB_STACK_B ((size_t)32 << 20)

struct ir_context {
    void (*job)(struct ir_context *, void *);
    void *data;
    jmp_buf on_failure;
    VkResult result;
    struct bw_error *error;
    struct bw_arena temp;
    struct ir_shader *shaders;
    unsigned lanes;
};

static void *
run_job(void *data)
{
    struct ir_context *context = data;

    bw_cpu_set_float_mode(false);
    if (!setjmp(context->on_failure))
        context->job(context, context->data);

    while (context->shaders)
        ir_shader_discard(context->shaders);
    bw_arena_finish(&context->temp);
    return NULL;
}

static bool
start_thread(pthread_t *thread, struct ir_context *context)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes))
        return false;

    /* The application's signals are not for our threads. */
    sigset_t signals;
    sigfillset(&signals);
    const bool started = !pthread_attr_setstacksize(&attributes, JOB_STACK_B) &&
                         !pthread_attr_setsigmask_np(&attributes, &signals) &&
                         !pthread_create(thread, &attributes, run_job, context);
    pthread_attr_destroy(&attributes);
    return started;
}

VkResult
ir_run(void (*job)(struct ir_context *, void *), void *data, struct bw_error *error)
{
    struct ir_context context = {.job = job, .data = data, .error = error, .lanes = BW_LANES};
    pthread_t thread;

    if (!start_thread(&thread, &context)) {
        snprintf(error->message, sizeof(error->message), "cannot start a thread for the compiler");
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    pthread_join(thread, NULL);
    return context.result;
}

void
ir_fail(struct ir_context *context, VkResult result, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(context->error->message, sizeof(context->error->message), format, args);
    va_end(args);

    context->result = result;
    longjmp(context->on_failure, 1);
}

static _Noreturn void
fail_out_of_memory(struct ir_context *context)
{
    ir_fail(context, VK_ERROR_OUT_OF_HOST_MEMORY, "the compiler ran out of memory");
}

static void *
allocate(struct ir_context *context, struct bw_arena *arena, size_t count, size_t size_B)
{
    size_t total_B;
    void *memory =
        __builtin_mul_overflow(count, size_B, &total_B) ? NULL : bw_arena_alloc(arena, total_B);
    if (!memory)
        fail_out_of_memory(context);
    return memory;
}

void *
ir_temp(struct ir_context *context, size_t count, size_t size_B)
{
    return allocate(context, &context->temp, count, size_B);
}

void *
ir_alloc(struct ir_shader *shader, size_t count, size_t size_B)
{
    return allocate(shader->context, &shader->arena, count, size_B);
}

void
ir_set_lanes(struct ir_context *context, unsigned lanes)
{
    context->lanes = lanes;
}

struct ir_shader *
ir_shader_create(struct ir_context *context)
{
    struct ir_shader *shader = malloc(sizeof(*shader));
    if (!shader)
        fail_out_of_memory(context);

    *shader =
        (struct ir_shader){.context = context, .next = context->shaders, .lanes = context->lanes};
    context->shaders = shader;
    return shader;
}

struct ir_shader *
ir_shader_take_body(struct ir_shader *shader)
{
    struct ir_shader *old = ir_shader_create(shader->context);
    const struct ir_shader empty = {.context = shader->context,
                                    .next = shader->next,
                                    .lanes = shader->lanes,
                                    .scratch_B = shader->scratch_B};

    shader->next = old->next;
    *old = *shader;
    *shader = empty;

    ir_foreach(instr, &old->body) {
        instr->list = &old->body;
        for (uint32_t i = 0; i < instr->result_count; i++)
            instr->results[i]->list = &old->body;
        if (ir_is(instr, IR_CONSTRUCT))
            instr->construct->body.outer = instr->construct->otherwise.outer = &old->body;
    }
    return old;
}

void
ir_shader_keep(struct ir_shader *shader)
{
    struct ir_shader **link = &shader->context->shaders;
    while (*link != shader)
        link = &(*link)->next;
    *link = shader->next;
    shader->context = NULL;
}

void
ir_shader_destroy(struct ir_shader *shader)
{
    if (!shader)
        return;
    bw_arena_finish(&shader->arena);
    free(shader);
}

void
ir_shader_discard(struct ir_shader *shader)
{
    ir_shader_keep(shader);
    ir_shader_destroy(shader);
}
