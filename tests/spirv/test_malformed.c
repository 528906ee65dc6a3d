/* Bad modules get an error that names the instruction, and leave the device working. */
#include "assembly.h"

static struct kit_device *
open_unvalidated(void)
{
    return kit_open(.no_validation = true, .capture_messages = true);
}

static void
expect_refusal(struct kit_device *dev, struct assembly parts, const char *instruction,
               const char *reason)
{
    kit_compute_pipeline(dev, .source = assembly_source_with(dev, parts),
                         .bindings = {KIT_STORAGE(kit_buffer(dev, 4, NULL))},
                         .expected = VK_ERROR_UNKNOWN);
    const char *message = kit_take_messages(dev);
    expect_contains(message, instruction);
    expect_contains(message, reason);
}

TEST(each_fault_is_named)
{
    static const struct {
        const char *instruction, *reason;
        struct assembly parts;
    } faults[] = {
        {"OpIAdd", "wrong type", {"%x = OpIAdd %uint %i %true  OpReturn"}},
        {"OpFAdd", "wrong type", {"%x = OpFAdd %uint %i %i  OpReturn"}},
        {"OpIAdd", "not a value", {"%x = OpIAdd %uint %i %x  OpReturn"}},
        {"OpLoad", "not a pointer", {"%x = OpLoad %uint %i  OpReturn"}},
        {"OpLoad", "no fixed size", {"%x = OpLoad %block %buffer  OpReturn"}},
        {"OpStore", "read-only", {"OpStore %index %i  OpReturn"}},
        {"OpAccessChain", "member", {"%x = OpAccessChain %p_word %buffer %c1  OpReturn"}},
        {"OpCompositeExtract",
         "too many indices",
         {"%x = OpCompositeExtract %uint %i 0  OpReturn"}},
        {"OpExtInst", "too few operands", {"%x = OpExtInst %uint %glsl !38 %i  OpReturn"}},
        {"OpReadClockKHR", "unsupported", {"%x = OpReadClockKHR %uint %c3  OpReturn"}},
        {"OpKill", "stage", {"OpKill"}},
        {"OpBranch", "not a block", {"OpBranch %i"}},
        {"OpBranch", "not structured", {"OpBranch %a  %a = OpLabel  OpBranch %a"}},
        {"OpPhi",
         "no value for block",
         {"OpBranch %a  %a = OpLabel  %x = OpPhi %uint %i %a  OpReturn"}},
        {"OpStore",
         "does not dominate",
         {"%low = OpULessThan %bool %i %c3  OpSelectionMerge %b None  OpBranchConditional %low %a "
          "%b "
          "%a = OpLabel  %x = OpIAdd %uint %i %i  OpBranch %b  %b = OpLabel  OpStore %out %x  "
          "OpReturn"}},
        {"OpFunctionCall", "recursive", {"%x = OpFunctionCall %void %main  OpReturn"}},
        {"OpFunctionEnd", "last block", {"OpNop"}},
        {"OpTypeInt", "width of 24", {"OpReturn", "%odd = OpTypeInt 24 0"}},
        {"OpTypeArray", "length", {"OpReturn", "%none = OpTypeArray %uint %c0"}},
        {"OpConstantNull",
         "scalars",
         {"OpReturn", "%many = OpConstant %uint 0xffffffff  %vast = OpTypeArray %uvec4 %many "
                      "%x = OpConstantNull %vast"}},
    };
    struct kit_device *dev = open_unvalidated();
    for (unsigned i = 0; i < BW_ARRAY_SIZE(faults); i++)
        expect_refusal(dev, faults[i].parts, faults[i].instruction, faults[i].reason);
    ck_assert_uint_eq(assembly_run(dev, "OpStore %out %i  OpReturn")[31], 31);
}

/* Counts how many of `depth` nested selections each invocation enters. */
static char *
nested_selections(unsigned depth)
{
    char *text;
    size_t size_B;
    FILE *f = open_memstream(&text, &size_B);
    fputs("%n0 = OpCopyObject %uint %c0\n", f);
    for (unsigned d = 0; d < depth; d++) {
        fprintf(f, "%%more%u = OpULessThan %%bool %%n%u %%i  OpSelectionMerge %%merge%u None\n", d,
                d, d);
        fprintf(f, "OpBranchConditional %%more%u %%in%u %%merge%u  %%in%u = OpLabel\n", d, d, d, d);
        fprintf(f, "%%n%u = OpIAdd %%uint %%n%u %%c1  OpStore %%out %%n%u\n", d + 1, d, d + 1);
    }
    for (unsigned d = depth; d-- > 0;)
        fprintf(f, "OpBranch %%merge%u  %%merge%u = OpLabel\n", d, d);
    fputs("OpReturn", f);
    fclose(f);
    return text;
}

TEST(nesting_has_a_limit)
{
    struct kit_device *dev = open_unvalidated();
    char *deep = nested_selections(100), *too_deep = nested_selections(5000);
    ck_assert_uint_eq(assembly_run(dev, deep)[31], 31);
    expect_refusal(dev, (struct assembly){too_deep}, "SPIR-V Op", "nest more than");
    free(deep);
    free(too_deep);
}

TEST(exponential_inlining_is_refused)
{
    struct kit_device *dev = open_unvalidated();
    const char *functions =
        "%f0 = OpFunction %void None %fn  %b0 = OpLabel  OpReturn  OpFunctionEnd";
    for (unsigned n = 1; n <= 60; n++) {
        functions =
            kit_format(dev,
                       "%s %%f%u = OpFunction %%void None %%fn  %%b%u = OpLabel "
                       "%%x%u = OpFunctionCall %%void %%f%u  %%y%u = OpFunctionCall %%void %%f%u "
                       "OpReturn  OpFunctionEnd",
                       functions, n, n, n, n - 1, n, n - 1);
    }
    expect_refusal(
        dev, (struct assembly){"%x = OpFunctionCall %void %f60  OpReturn", .functions = functions},
        "OpFunctionCall", "once calls are inlined");
}

static VkResult
create_pipeline(struct kit_device *dev, VkPipelineLayout layout, const uint32_t *words,
                size_t count)
{
    const VkShaderModuleCreateInfo code = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = count * sizeof(uint32_t),
        .pCode = words,
    };
    VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                  .stage = VK_SHADER_STAGE_COMPUTE_BIT, .pName = "main"},
        .layout = layout,
    };
    VkResult result = vkCreateShaderModule(dev->handle, &code, NULL, &info.stage.module);
    if (result != VK_SUCCESS)
        return result;

    VkPipeline pipeline;
    result = vkCreateComputePipelines(dev->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
    vkDestroyPipeline(dev->handle, pipeline, NULL);
    vkDestroyShaderModule(dev->handle, info.stage.module, NULL);
    return result;
}

TEST(damaged_modules_compile_or_fail_with_a_message)
{
    struct kit_device *dev = open_unvalidated();
    const struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS] = {
        KIT_STORAGE(kit_buffer(dev, 4, NULL))};
    VkPipelineLayout layout =
        kit_pipeline_prepare(dev, VK_PIPELINE_BIND_POINT_COMPUTE, bindings, (struct kit_push){0})
            ->layout;
    const struct kit_spirv spirv = kit_compile(VK_SHADER_STAGE_COMPUTE_BIT, R"(
        layout(local_size_x = 8) in;
        layout(binding = 0) buffer Data { mat2 m; vec2 v[]; };
        shared uint count;
        void main() {
            vec2 sum[2] = {vec2(0), m[1]};
            for (uint i = atomicAdd(count, 1); i < v.length(); i++)
                sum[i & 1] += i > 3 ? m * v[i] : sin(v[i]);
            v[0] = subgroupAdd(sum[0] + sum[1]);
        })",
                                               KIT_OPTIMIZE);
    const size_t count = spirv.size_B / sizeof(uint32_t);
    struct test_random random = {8};

    for (unsigned round = 0; round < 300; round++) {
        uint32_t *word = &spirv.words[test_random_below(&random, count)];
        const uint32_t original = *word;
        *word = round % 2 ? test_random_below(&random, spirv.words[3])
                          : original ^ 1u << round / 2 % 32;
        const bool is_cut = round % 10 == 0;
        const size_t kept = is_cut ? 1 + test_random_below(&random, count - 1) : count;

        const bool failed = create_pipeline(dev, layout, spirv.words, kept) != VK_SUCCESS;
        expect(failed == (*kit_take_messages(dev) != 0), "round %u: result and message disagree",
               round);
        expect(failed || !is_cut, "round %u: a module without its end compiles", round);
        *word = original;
    }
    KIT_OK(create_pipeline(dev, layout, spirv.words, count));
    free(spirv.words);
}
