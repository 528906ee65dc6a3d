/* Control flow that glslang never writes. */
#include "assembly.h"

#define expect_each(words, expression)                                                           \
    for (uint32_t i = 0; i < ASSEMBLY_INVOCATIONS; i++)                                          \
    expect((words)[i] == (uint32_t)(expression), "invocation %u gave %u, not %u", i, (words)[i], \
           (uint32_t)(expression))

TEST(phis_of_one_block_are_assigned_together)
{
    const uint32_t *out = assembly_run(kit_open(), R"(
                 OpBranch %loop
         %loop = OpLabel
            %n = OpPhi %uint %c0 %entry %next %loop
            %x = OpPhi %uint %c1 %entry %y %loop
            %y = OpPhi %uint %c2 %entry %x %loop
         %next = OpIAdd %uint %n %c1
         %more = OpULessThan %bool %n %i
                 OpLoopMerge %done %loop None
                 OpBranchConditional %more %loop %done
         %done = OpLabel
         %tens = OpIMul %uint %n %c10
          %sum = OpIAdd %uint %tens %x
                 OpStore %out %sum
                 OpReturn)");
    expect_each(out, 10 * i + 1 + i % 2);
}

TEST(paths_may_meet_before_the_merge_block)
{
    const uint32_t *out = assembly_run(kit_open(), R"(
          %low = OpULessThan %bool %i %c10
                 OpSelectionMerge %never None
                 OpBranchConditional %low %then %meet
         %then = OpLabel
       %double = OpIAdd %uint %i %i
                 OpBranch %meet
         %meet = OpLabel
        %value = OpPhi %uint %double %then %c3 %entry
                 OpStore %out %value
                 OpReturn
        %never = OpLabel
                 OpUnreachable)");
    expect_each(out, i < 10 ? 2 * i : 3);
}

TEST(wide_switches_fall_through_their_default)
{
    const uint32_t *out = assembly_run(kit_open(), .globals = R"(
        %ulong = OpTypeInt 64 0
          %c31 = OpConstant %uint 31)",
                                       .body = R"(
         %wide = OpUConvert %ulong %i
          %key = OpShiftLeftLogical %ulong %wide %c31
                 OpSelectionMerge %done None
                 OpSwitch %key %other 0 %done 0x100000000 %first 0x80000000 %first 0x200000000 %last
        %first = OpLabel
                 OpBranch %other
        %other = OpLabel
            %a = OpPhi %uint %c10 %first %c0 %entry
           %a2 = OpIAdd %uint %a %c2
                 OpBranch %last
         %last = OpLabel
            %b = OpPhi %uint %a2 %other %c0 %entry
           %b1 = OpIAdd %uint %b %c1
                 OpBranch %done
         %done = OpLabel
        %value = OpPhi %uint %b1 %last %c10 %entry
                 OpStore %out %value
                 OpReturn)");
    expect_each(out, i == 0 ? 10 : i <= 2 ? 13 : i == 4 ? 1 : 3);
}

TEST(invocations_reconverge_after_a_loop_with_one_exit)
{
    const uint32_t *out = assembly_run(kit_open(), R"(
         %pair = OpUDiv %uint %i %c2
                 OpBranch %loop
         %loop = OpLabel
            %n = OpPhi %uint %c0 %entry %next %again
         %stop = OpIEqual %bool %n %pair
                 OpLoopMerge %done %again None
                 OpBranchConditional %stop %leave %again
        %leave = OpLabel
       %inside = OpGroupNonUniformBallot %uvec4 %c3 %true
                 OpBranch %done
        %again = OpLabel
         %next = OpIAdd %uint %n %c1
                 OpBranch %loop
         %done = OpLabel
        %after = OpGroupNonUniformBallot %uvec4 %c3 %true
          %few = OpGroupNonUniformBallotBitCount %uint %c3 Reduce %inside
          %all = OpGroupNonUniformBallotBitCount %uint %c3 Reduce %after
         %tens = OpIMul %uint %all %c10
          %sum = OpIAdd %uint %tens %few
                 OpStore %out %sum
                 OpReturn)");
    expect_each(out, 16 * 10 + 2);
}

TEST(variable_pointers_pass_through_phis_and_returns)
{
    const uint32_t *out = assembly_run(kit_open(), .globals = R"(
      %fn_pick = OpTypeFunction %p_word %p_word %bool
         %null = OpConstantNull %p_word)",
                                       .body = R"(
          %low = OpULessThan %bool %i %c10
       %picked = OpFunctionCall %p_word %pick %out %low
         %real = OpPtrNotEqual %bool %picked %null
                 OpSelectionMerge %done None
                 OpBranchConditional %real %then %done
         %then = OpLabel
                 OpBranch %done
         %done = OpLabel
      %pointer = OpPhi %p_word %picked %then %out %entry
        %first = OpAccessChain %p_word %buffer %c0 %c0
        %value = OpPtrDiff %uint %pointer %first
       %result = OpSelect %uint %real %value %c1
                 OpStore %pointer %result
                 OpReturn)",
                                       .functions = R"(
         %pick = OpFunction %p_word None %fn_pick
        %given = OpFunctionParameter %p_word
         %keep = OpFunctionParameter %bool
        %start = OpLabel
                 OpSelectionMerge %no None
                 OpBranchConditional %keep %yes %no
          %yes = OpLabel
        %moved = OpPtrAccessChain %p_word %given %c0
                 OpReturnValue %moved
           %no = OpLabel
                 OpReturnValue %null
                 OpFunctionEnd)");
    expect_each(out, i < 10 ? i : 1);
}

TEST(unknown_non_semantic_instructions_are_ignored)
{
    const uint32_t *out =
        assembly_run(kit_open(), .globals = "%note = OpExtInst %void %notes 77 %c1", .body = R"(
       %remark = OpExtInst %void %notes 12345 %note %i %out
                 OpStore %out %i
                 OpReturn)");
    expect_each(out, i);
}

TEST(an_unused_undefined_value_needs_no_size)
{
    const uint32_t *out =
        assembly_run(kit_open(), "%x = OpUndef %words  OpStore %out %i  OpReturn");
    expect_each(out, i);
}

TEST(flushing_halves_covers_operands_too)
{
    const uint32_t *out = assembly_run(
        kit_open(), .preamble = "OpExecutionMode %main DenormFlushToZero 16", .globals = R"(
         %half = OpTypeFloat 16
        %hvec2 = OpTypeVector %half 2
          %c64 = OpConstant %uint 64
        %scale = OpConstant %half 1024)",
        .body = R"(
         %bits = OpIMul %uint %i %c64
         %pair = OpBitcast %hvec2 %bits
        %grown = OpVectorTimesScalar %hvec2 %pair %scale
       %result = OpBitcast %uint %grown
                 OpStore %out %result
                 OpReturn)");
    expect_each(out, i < 16 ? 0 : i * 64 + (10 << 10));
}

TEST(packed_dot_products_extend_and_saturate)
{
    const uint32_t *out = assembly_run(kit_open(), .globals = R"(
         %step = OpConstant %uint 0x08fb0783
      %weights = OpConstant %uint 0x80ff7f02
         %near = OpConstant %uint 0x7fffff00)",
                                       .body = R"(
        %bytes = OpIMul %uint %i %step
          %dot = OpSUDotAccSat %uint %bytes %weights %near PackedVectorFormat4x8Bit
                 OpStore %out %dot
                 OpReturn)");
    for (uint32_t i = 0; i < ASSEMBLY_INVOCATIONS; i++) {
        int64_t sum = 0x7fffff00;
        for (unsigned shift = 0; shift < 32; shift += 8)
            sum += (int64_t)(int8_t)(i * 0x08fb0783 >> shift) * (0x80ff7f02 >> shift & 0xff);
        ck_assert_int_eq(out[i], BW_MIN(sum, INT32_MAX));
    }
}

TEST(a_million_iterations_give_their_exact_total)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint64_t[20]), NULL);
    kit_compute(dev, .bindings = {KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 20) in;
        layout(binding = 0) buffer Out { uint64_t totals[]; };
        void main() {
            uint64_t total = 0;
            for (uint n = 1; n <= 1000000 + gl_LocalInvocationIndex; n++)
                total += n;
            totals[gl_LocalInvocationIndex] = total;
        })");
    for (uint64_t i = 0, n = 1000000; i < 20; i++, n++)
        ck_assert_uint_eq(((uint64_t *)out->data)[i], n * (n + 1) / 2);
}

TEST(pointer_strides_mean_nothing_in_shared_memory_without_a_layout)
{
    const uint32_t *out =
        assembly_run(kit_open(.no_validation = true),
                     .preamble = "OpDecorate %p_cell ArrayStride 8", .globals = R"(
          %c33 = OpConstant %uint 33
          %row = OpTypeArray %uint %c33
        %p_row = OpTypePointer Workgroup %row
       %p_cell = OpTypePointer Workgroup %uint
        %cells = OpVariable %p_row Workgroup)",
                     .body = R"(
         %cell = OpAccessChain %p_cell %cells %i
        %after = OpPtrAccessChain %p_cell %cell %c1
                 OpStore %after %i
                 OpControlBarrier %c2 %c2 %c0
           %i1 = OpIAdd %uint %i %c1
        %again = OpAccessChain %p_cell %cells %i1
        %value = OpLoad %uint %again
                 OpStore %out %value
                 OpReturn)");
    expect_each(out, i);
}

TEST(arrays_of_buffers_pass_through_selects_and_phis)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[ASSEMBLY_INVOCATIONS]), NULL), *in[4];
    for (uint32_t i = 0; i < 4; i++)
        in[i] = kit_buffer(dev, sizeof(uint32_t), &(uint32_t){100 + i});

    const char *source = assembly_source(dev, .interface = "%left %right", .preamble = R"(
                 OpDecorate %left DescriptorSet 0
                 OpDecorate %left Binding 1
                 OpDecorate %right DescriptorSet 0
                 OpDecorate %right Binding 2)",
                                         .globals = R"(
         %pair = OpTypeArray %block %c2
       %p_pair = OpTypePointer StorageBuffer %pair
         %left = OpVariable %p_pair StorageBuffer
        %right = OpVariable %p_pair StorageBuffer)",
                                         .body = R"(
          %low = OpULessThan %bool %i %c10
       %lowest = OpULessThan %bool %i %c3
     %selected = OpSelect %p_pair %low %left %right
                 OpSelectionMerge %done None
                 OpBranchConditional %lowest %then %done
         %then = OpLabel
                 OpBranch %done
         %done = OpLabel
        %array = OpPhi %p_pair %right %then %selected %entry
          %odd = OpBitwiseAnd %uint %i %c1
         %word = OpAccessChain %p_word %array %odd %c0 %c0
        %value = OpLoad %uint %word
                 OpStore %out %value
                 OpReturn)");
    kit_compute(dev, .source = source,
                .bindings = {KIT_STORAGE(out), KIT_STORAGE(in[0]),
                             KIT_STORAGE(in[1], .continues = true), KIT_STORAGE(in[2]),
                             KIT_STORAGE(in[3], .continues = true)});
    expect_each(out->u32, 100 + (i >= 3 && i < 10 ? 0 : 2) + i % 2);
}
