#include "assembly.h"

static const char template[] = R"(OpCapability Shader
             OpCapability VariablePointers
             OpCapability Float16
             OpCapability DenormFlushToZero
             OpCapability Int64
             OpCapability GroupNonUniformBallot
             OpCapability DotProduct
             OpCapability DotProductInput4x8BitPacked
             OpExtension "SPV_KHR_integer_dot_product"
             OpExtension "SPV_KHR_non_semantic_info"
     %%glsl = OpExtInstImport "GLSL.std.450"
    %%notes = OpExtInstImport "NonSemantic.Notes"
             OpMemoryModel Logical GLSL450
             OpEntryPoint GLCompute %%main "main" %%buffer %%index %s
             OpExecutionMode %%main LocalSize 32 1 1
             %s
             OpDecorate %%index BuiltIn LocalInvocationIndex
             OpDecorate %%words ArrayStride 4
             OpDecorate %%p_word ArrayStride 4
             OpDecorate %%block Block
             OpMemberDecorate %%block 0 Offset 0
             OpDecorate %%buffer DescriptorSet 0
             OpDecorate %%buffer Binding 0
     %%void = OpTypeVoid
     %%bool = OpTypeBool
     %%uint = OpTypeInt 32 0
    %%float = OpTypeFloat 32
    %%uvec4 = OpTypeVector %%uint 4
       %%fn = OpTypeFunction %%void
    %%words = OpTypeRuntimeArray %%uint
    %%block = OpTypeStruct %%words
  %%p_block = OpTypePointer StorageBuffer %%block
   %%p_word = OpTypePointer StorageBuffer %%uint
  %%p_input = OpTypePointer Input %%uint
     %%true = OpConstantTrue %%bool
       %%c0 = OpConstant %%uint 0
       %%c1 = OpConstant %%uint 1
       %%c2 = OpConstant %%uint 2
       %%c3 = OpConstant %%uint 3
      %%c10 = OpConstant %%uint 10
   %%buffer = OpVariable %%p_block StorageBuffer
    %%index = OpVariable %%p_input Input
             %s
     %%main = OpFunction %%void None %%fn
    %%entry = OpLabel
        %%i = OpLoad %%uint %%index
      %%out = OpAccessChain %%p_word %%buffer %%c0 %%i
             %s
             OpFunctionEnd
             %s)";

static const char *
or_nothing(const char *text)
{
    return text ? text : "";
}

const char *
assembly_source_with(struct kit_device *dev, struct assembly parts)
{
    return kit_format(dev, template, or_nothing(parts.interface), or_nothing(parts.preamble),
                      or_nothing(parts.globals), parts.body, or_nothing(parts.functions));
}

const uint32_t *
assembly_run_with(struct kit_device *dev, struct assembly parts)
{
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[ASSEMBLY_INVOCATIONS]), NULL);
    kit_compute(dev, .source = assembly_source_with(dev, parts), .bindings = {KIT_STORAGE(out)});
    return out->u32;
}
