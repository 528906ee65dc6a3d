#include "compiler/function.h"

struct recipe {
    void (*build)(struct ir_builder *b, const void *data);
    const void *data;
};

void
cap_isa(int index)
{
    static const char *const names[ISA_COUNT] = {"sse2", "avx2", "avx512"};
    setenv("BINDWEED_ISA", names[index], true);
}

static void
build_stage(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
            const void *key)
{
    const struct recipe *recipe = key;
    recipe->build(b, recipe->data);
}

struct bw_code
compile_function(void (*build)(struct ir_builder *b, const void *data), const void *data,
                 unsigned lanes)
{
    const struct bw_compile_job job = {.stage =
                                           &(struct bw_stage){.name = "test", .build = build_stage},
                                       .key = &(struct recipe){build, data},
                                       .lanes = lanes};
    struct bw_error error;
    struct bw_binary binary;
    struct bw_code code;

    expect(bw_compile(&job, &binary, &error) == VK_SUCCESS, "%s", error.message);
    expect(bw_code_load(&binary, "test", &code, &error) == VK_SUCCESS, "%s", error.message);
    free(binary.data);
    return code;
}

void
run_function(const struct bw_code *code, const void *a, const void *b, uint64_t c, uint64_t d)
{
    void *scratch = aligned_alloc(64, code->scratch_B + 64);
    code->entry(NULL, scratch, (uintptr_t)a, (uintptr_t)b, c, d);
    free(scratch);
}

struct ir_address
element(struct ir_builder *b, enum bw_entry_arg array, ir_val index, unsigned size_B)
{
    return (struct ir_address){ir_arg(b, array), ir_imul_i(b, index, size_B), .flags = IR_MEM_SAFE};
}
