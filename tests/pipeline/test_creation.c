/* Creating pipelines: batches, failures, lifetimes and threads. */
#include "cached.h"
#include "sets.h"

enum {
    BATCH = 6
};

struct batch {
    struct kit_device *dev;
    struct kit_buffer *out;
    struct set set;
    VkComputePipelineCreateInfo infos[BATCH];
    VkPipeline pipelines[BATCH];
};

/* Pipelines 0 and 4, and 1 and 5, are equal. */
static void
init_batch(struct batch *batch, struct kit_device *dev)
{
    *batch = (struct batch){dev, word_buffer(dev, 0),
                            make_set(dev, .bindings = {BINDING(0, STORAGE_BUFFER, 1)})};
    write_storage(dev, batch->set.handle, 0, 0, batch->out);
    VkShaderModule module = kit_module(dev, VK_SHADER_STAGE_COMPUTE_BIT, triple_source, 0);

    for (uint32_t i = 0; i < BATCH; i++) {
        batch->infos[i] = (VkComputePipelineCreateInfo){
            .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
            .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0,
                      VK_SHADER_STAGE_COMPUTE_BIT, module, "main", one_constant(dev, 1 + i % 4)},
            .layout = batch->set.layout,
        };
    }
}

static VkResult
create_batch(struct batch *batch, VkPipelineCache cache)
{
    return vkCreateComputePipelines(batch->dev->handle, cache, BATCH, batch->infos, NULL,
                                    batch->pipelines);
}

/* Runs and destroys the pipelines, of which exactly those in the mask must exist. */
static void
expect_pipelines(struct batch *batch, unsigned mask)
{
    for (uint32_t i = 0; i < BATCH; i++) {
        ck_assert_uint_eq(batch->pipelines[i] != VK_NULL_HANDLE, mask >> i & 1);
        if (!batch->pipelines[i])
            continue;

        VkCommandBuffer cmd = kit_begin(batch->dev);
        vkCmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, batch->pipelines[i]);
        vkCmdBindDescriptorSets(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, batch->set.layout, 0, 1,
                                &batch->set.handle, 0, NULL);
        vkCmdDispatch(cmd, 1, 1, 1);
        kit_submit(batch->dev, cmd);
        ck_assert_uint_eq(batch->out->u32[0], 3ull * (1 + i % 4));
        vkDestroyPipeline(batch->dev->handle, batch->pipelines[i], NULL);
    }
}

TEST(a_failure_spares_the_rest_of_a_batch_unless_it_returns_early)
{
    struct batch batch;
    init_batch(&batch, kit_open(.no_validation = true, .capture_messages = true,
                                .settings = {"BINDWEED_THREADS=3", "BINDWEED_CACHE=off"}));

    batch.infos[2].flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;
    KIT_RETURNS(VK_PIPELINE_COMPILE_REQUIRED, create_batch(&batch, VK_NULL_HANDLE));
    expect_pipelines(&batch, 0x3b);
    ck_assert_str_eq(kit_take_messages(batch.dev), "");

    batch.infos[3].stage.pName = "absent";
    KIT_RETURNS(VK_ERROR_UNKNOWN, create_batch(&batch, VK_NULL_HANDLE));
    expect_pipelines(&batch, 0x33);
    expect_contains(kit_take_messages(batch.dev), "absent");

    batch.infos[2].flags |= VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT;
    KIT_RETURNS(VK_PIPELINE_COMPILE_REQUIRED, create_batch(&batch, VK_NULL_HANDLE));
    expect_pipelines(&batch, 0x03);
}

struct creator {
    struct batch batch;
    VkPipelineCache cache;
    VkResult result;
};

static void *
run_creator(void *data)
{
    struct creator *creator = data;
    creator->result = create_batch(&creator->batch, creator->cache);
    return NULL;
}

TEST(threads_with_small_stacks_create_the_same_pipelines_at_once)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    VkPipelineCache cache =
        KIT_CREATE(dev, PipelineCache,
                   &(VkPipelineCacheCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
    struct creator creators[4];
    pthread_t threads[4];
    pthread_attr_t attributes;
    ck_assert(!pthread_attr_init(&attributes) &&
              !pthread_attr_setstacksize(&attributes, 128 << 10));

    for (unsigned i = 0; i < 4; i++) {
        init_batch(&creators[i].batch, dev);
        creators[i].cache = cache;
    }
    for (unsigned i = 0; i < 4; i++)
        ck_assert(!pthread_create(&threads[i], &attributes, run_creator, &creators[i]));
    for (unsigned i = 0; i < 4; i++) {
        ck_assert(!pthread_join(threads[i], NULL));
        KIT_OK(creators[i].result);
        expect_pipelines(&creators[i].batch, 0x3f);
    }
    pthread_attr_destroy(&attributes);
}

/* The shader has an image, so it is compiled by the dispatch, when all that described it is
 * gone. */
TEST(pipelines_outlive_their_layouts_and_inline_code)
{
    struct kit_device *dev = kit_open(.extensions = {"VK_KHR_maintenance5"}, .no_validation = true);
    struct kit_image *image = kit_image(dev, VK_FORMAT_R32_UINT, 1, 1);
    const struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS] = {KIT_STORAGE_IMAGE(image)};
    struct kit_pipeline *pipeline =
        kit_pipeline_prepare(dev, VK_PIPELINE_BIND_POINT_COMPUTE, bindings, (struct kit_push){0});

    const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1,
                                                  VK_SHADER_STAGE_ALL};
    const VkDescriptorSetLayoutCreateInfo set_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 1, &binding};
    VkDescriptorSetLayout set_layout;
    KIT_OK(vkCreateDescriptorSetLayout(dev->handle, &set_info, NULL, &set_layout));
    const VkPipelineLayoutCreateInfo layout_info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                                    NULL, 0, 1, &set_layout};
    VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO};
    KIT_OK(vkCreatePipelineLayout(dev->handle, &layout_info, NULL, &info.layout));
    vkDestroyDescriptorSetLayout(dev->handle, set_layout, NULL);

    const struct kit_spirv code = kit_compile(VK_SHADER_STAGE_COMPUTE_BIT, R"(
        layout(constant_id = 0) const uint value = 0;
        layout(binding = 0, r32ui) uniform uimage2D image;
        void main() { imageStore(image, ivec2(0), uvec4(value)); })",
                                              0);
    const VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0,
                                             code.size_B, code.words};
    VkSpecializationInfo *constants = one_constant(dev, 77);
    info.stage =
        (VkPipelineShaderStageCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                          &module,
                                          0,
                                          VK_SHADER_STAGE_COMPUTE_BIT,
                                          NULL,
                                          "main",
                                          constants};

    /* The second time the disk cache knows the shader, and even parsing waits. */
    for (unsigned turn = 0; turn < 2; turn++) {
        vkDestroyPipeline(dev->handle, pipeline->handle, NULL);
        KIT_OK(vkCreateComputePipelines(dev->handle, VK_NULL_HANDLE, 1, &info, NULL,
                                        &pipeline->handle));
    }
    KIT_OWN(dev, vkDestroyPipeline, pipeline->handle);
    vkDestroyPipelineLayout(dev->handle, info.layout, NULL);
    memset(code.words, 0xff, code.size_B);
    memset((void *)constants->pData, 0xff, constants->dataSize);

    VkCommandBuffer cmd = kit_begin(dev);
    kit_bind(cmd, pipeline);
    vkCmdDispatch(cmd, 1, 1, 1);
    kit_submit(dev, cmd);
    free(code.words);
    expect_words(kit_image_read(dev, image), (uint32_t[]){77}, 1);
}

/* The disk cache shows what exists: an entry for each shader, and one for each variant. */
TEST_LOOP(vertex_code_waits_for_textured_fragment_code_unless_a_cache_wants_it, 2)
{
    struct kit_device *dev = kit_open(.settings = {"BINDWEED_THREADS=2"});
    struct kit_image *target = kit_image(dev, VK_FORMAT_R32_UINT, 1, 1);
    struct kit_image *source = kit_image(dev, VK_FORMAT_R32_UINT, 1, 1);
    const uint32_t texel = 42;
    kit_image_write(dev, source, &texel, sizeof(texel));

    struct kit_draw draw = {.colors = {target}, .bindings = {KIT_STORAGE_IMAGE(source)}};
    draw.fragment = R"(
        layout(binding = 0, r32ui) readonly uniform uimage2D image;
        layout(location = 0) out uint color;
        void main() { color = imageLoad(image, ivec2(0)).x; })";
    if (_i)
        draw.cache =
            KIT_CREATE(dev, PipelineCache,
                       &(VkPipelineCacheCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO});
    kit_graphics_pipeline(dev, &draw);
    ck_assert_uint_eq(visit_disk_entries(NULL, NULL), draw.cache ? 3 : 2);

    kit_draw_with(dev, &draw);
    ck_assert_uint_eq(visit_disk_entries(NULL, NULL), 4);
    expect_words(kit_image_read(dev, target), &texel, 1);
}
