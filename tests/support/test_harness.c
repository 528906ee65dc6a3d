/* The harness itself, and a model for other tests. */
#include "support/test.h"

TEST(compute_reads_and_writes_buffers)
{
    struct kit_device *dev = kit_open();
    struct test_random random = {1};
    struct kit_buffer *in = kit_buffer(dev, sizeof(uint32_t[64]), NULL);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[64]), NULL);
    test_random_fill(&random, in->data, in->size_B);
    const uint32_t factor = 3;

    kit_compute(dev, .groups = {4}, .push = KIT_PUSH(factor),
                .bindings = {KIT_STORAGE(in), KIT_STORAGE(out)}, .source = R"(
        layout(local_size_x = 16) in;
        layout(binding = 0) buffer In { uint a[]; };
        layout(binding = 1) buffer Out { uint b[]; };
        layout(push_constant) uniform Push { uint factor; };
        void main() { b[gl_GlobalInvocationID.x] = a[gl_GlobalInvocationID.x] * factor; })");

    for (unsigned i = 0; i < 64; i++)
        expect(out->u32[i] == in->u32[i] * factor, "word %u is %u", i, out->u32[i]);
}

TEST(compute_runs_assembly)
{
    struct kit_device *dev = kit_open();
    struct kit_buffer *out = kit_buffer(dev, 4, NULL);
    kit_compute(dev, .bindings = {KIT_STORAGE(out)}, .source = R"(
                 OpCapability Shader
                 OpMemoryModel Logical GLSL450
                 OpEntryPoint GLCompute %main "main" %out
                 OpExecutionMode %main LocalSize 1 1 1
                 OpDecorate %block Block
                 OpMemberDecorate %block 0 Offset 0
                 OpDecorate %out DescriptorSet 0
                 OpDecorate %out Binding 0
         %void = OpTypeVoid
           %fn = OpTypeFunction %void
         %uint = OpTypeInt 32 0
        %block = OpTypeStruct %uint
      %pointer = OpTypePointer StorageBuffer %block
          %out = OpVariable %pointer StorageBuffer
        %seven = OpConstant %uint 7
        %value = OpConstantComposite %block %seven
         %main = OpFunction %void None %fn
        %entry = OpLabel
                 OpStore %out %value
                 OpReturn
                 OpFunctionEnd)");
    ck_assert_uint_eq(out->u32[0], 7);
}

TEST(draw_samples_a_texture)
{
    struct kit_device *dev = kit_open();
    const uint32_t texels[4] = {TEST_RGBA(255, 0, 0, 255), TEST_RGBA(0, 255, 0, 255),
                                TEST_RGBA(0, 0, 255, 255), TEST_RGBA(1, 2, 3, 4)};
    struct kit_image *texture = kit_image(dev, .width_px = 2, .height_px = 2);
    struct kit_image *target = kit_image(dev, .width_px = 2, .height_px = 2);
    kit_image_write(dev, texture, texels, sizeof(texels));

    kit_draw(dev, .colors = {target}, .bindings = {KIT_TEXTURE(texture, kit_sampler(dev))},
             .fragment = R"(
        layout(binding = 0) uniform sampler2D image;
        layout(location = 0) in vec2 uv;
        layout(location = 0) out vec4 color;
        void main() { color = texture(image, uv); })");

    expect_words(kit_image_read(dev, target), texels, 4);
}

static const float depths[] = {0.25f, 0.75f};

TEST_EACH(draw_takes_vertices_and_state, depths)
{
    struct kit_device *dev = kit_open();
    const float z = depths[_i];
    const float positions[][4] = {{-1, -1, z, 1}, {3, -1, z, 1}, {-1, 3, z, 1}};
    struct kit_image *depth = kit_image(dev, VK_FORMAT_D32_SFLOAT, 1, 1);

    kit_draw(dev, .vertices = kit_buffer(dev, sizeof(positions), positions), .depth_stencil = depth,
             .clear_depth_stencil = &(VkClearDepthStencilValue){0.5f},
             .depth = {.depthTestEnable = true,
                       .depthWriteEnable = true,
                       .depthCompareOp = VK_COMPARE_OP_LESS});

    expect_floats(kit_image_read(dev, depth), &(float){fminf(z, 0.5f)}, 1, 0);
}

TEST(the_validation_layer_is_on)
{
    struct kit_device *dev = kit_open(.capture_messages = true);
    KIT_CREATE(dev, Fence,
               &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, .flags = 1u << 20});
    expect_contains(kit_take_messages(dev), "VUID-VkFenceCreateInfo-flags-parameter");
    ck_assert_str_eq(kit_take_messages(dev), "");
}

static void
read_api_version(void *version)
{
    *(uint32_t *)version = kit_open()->properties.apiVersion;
}

TEST(a_child_hands_back_its_result)
{
    uint32_t version = 0;
    test_in_child(read_api_version, &version, sizeof(version));
    ck_assert_uint_ge(version, VK_API_VERSION_1_3);
}
