/* Fails each call of the allocation callbacks in turn, over a program that makes every kind of
 * object. The failed command is then repeated, so the program must still give its result. */
#include "api/common.h"

#include <dlfcn.h>

static struct {
    unsigned calls, failing_call;
    int live;
    pthread_t thread;
} heap;

static VKAPI_ATTR void *VKAPI_CALL
allocate(void *user, size_t size_B, size_t alignment_B, VkSystemAllocationScope scope)
{
    expect(pthread_equal(pthread_self(), heap.thread),
           "a callback ran on a thread of the driver's");
    if (++heap.calls == heap.failing_call)
        return NULL;
    heap.live++;
    alignment_B = BW_MAX(alignment_B, 16);
    void *memory = aligned_alloc(alignment_B, bw_align(size_B, alignment_B));
    return memory ? memset(memory, 0xcd, size_B) : NULL;
}

static VKAPI_ATTR void *VKAPI_CALL
reallocate(void *user, void *memory, size_t size_B, size_t alignment_B,
           VkSystemAllocationScope scope)
{
    heap.live += !memory;
    return realloc(memory, size_B);
}

static VKAPI_ATTR void VKAPI_CALL
release(void *user, void *memory)
{
    heap.live -= memory != NULL;
    free(memory);
}

static const VkAllocationCallbacks callbacks = {NULL, allocate, reallocate, release};

#define RETRIED(call)                                                                   \
    do {                                                                                \
        const unsigned calls_before = heap.calls;                                       \
        const VkResult first = (call);                                                  \
        if (first != VK_SUCCESS) {                                                      \
            KIT_RETURNS(VK_ERROR_OUT_OF_HOST_MEMORY, first);                            \
            expect(calls_before < heap.failing_call && heap.failing_call <= heap.calls, \
                   #call " failed without cause");                                      \
            KIT_OK(call);                                                               \
        }                                                                               \
    } while (0)

/* With no callbacks of its own, an object uses the device's. */
#define MAKE(Type, TYPE, ...)                                                                     \
    ({                                                                                            \
        const Vk##Type##CreateInfo info_ = {VK_STRUCTURE_TYPE_##TYPE##_CREATE_INFO, __VA_ARGS__}; \
        Vk##Type made_;                                                                           \
        RETRIED(vkCreate##Type(run->device, &info_, NULL, &made_));                               \
        own(run, (PFN_vkVoidFunction)vkDestroy##Type, made_);                                     \
        made_;                                                                                    \
    })

struct run {
    const struct kit_device *host;
    struct kit_spirv compute, vertex;
    VkDevice device;
    unsigned owned_count;
    struct {
        void (*destroy)(VkDevice, void *, const VkAllocationCallbacks *);
        void *object;
    } owned[32];
};

static void
own(struct run *run, PFN_vkVoidFunction destroy, void *object)
{
    run->owned[run->owned_count].destroy = (__typeof__(run->owned->destroy))destroy;
    run->owned[run->owned_count++].object = object;
}

static VkDeviceMemory
make_memory(struct run *run, VkMemoryRequirements requirements)
{
    const VkMemoryAllocateInfo info = {
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, requirements.size,
        kit_memory_type(run->host, requirements.memoryTypeBits, KIT_HOST_MEMORY)};
    VkDeviceMemory memory;
    RETRIED(vkAllocateMemory(run->device, &info, NULL, &memory));
    own(run, (PFN_vkVoidFunction)vkFreeMemory, memory);
    return memory;
}

static void
make_graphics_pipeline(struct run *run, VkRenderPass pass)
{
    const VkPipelineShaderStageCreateInfo stage = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = VK_SHADER_STAGE_VERTEX_BIT,
        .module = MAKE(ShaderModule, SHADER_MODULE, .codeSize = run->vertex.size_B,
                       .pCode = run->vertex.words),
        .pName = "main",
    };
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .stageCount = 1,
        .pStages = &stage,
        .pVertexInputState =
            &(VkPipelineVertexInputStateCreateInfo){
                VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO},
        .pInputAssemblyState =
            &(VkPipelineInputAssemblyStateCreateInfo){
                VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .pRasterizationState =
            &(VkPipelineRasterizationStateCreateInfo){
                VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                .rasterizerDiscardEnable = true, .lineWidth = 1},
        .layout = MAKE(PipelineLayout, PIPELINE_LAYOUT),
        .renderPass = pass,
    };
    VkPipeline pipeline;
    RETRIED(vkCreateGraphicsPipelines(run->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    own(run, (PFN_vkVoidFunction)vkDestroyPipeline, pipeline);
}

static void
make_graphics_objects(struct run *run)
{
    const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
    VkImage image = MAKE(Image, IMAGE, .imageType = VK_IMAGE_TYPE_2D, .format = format,
                         .extent = {4, 4, 1}, .mipLevels = 1, .arrayLayers = 1, .samples = 1,
                         .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(run->device, image, &requirements);
    VkDeviceMemory memory = make_memory(run, requirements);
    RETRIED(vkBindImageMemory(run->device, image, memory, 0));
    VkImageView view =
        MAKE(ImageView, IMAGE_VIEW, .image = image, .viewType = VK_IMAGE_VIEW_TYPE_2D,
             .format = format, .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});

    const VkAttachmentDescription attachment = {
        .format = format, .samples = 1, .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    const VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                          .pColorAttachments =
                                              &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}};
    VkRenderPass pass =
        MAKE(RenderPass, RENDER_PASS, .attachmentCount = 1, .pAttachments = &attachment,
             .subpassCount = 1, .pSubpasses = &subpass);
    MAKE(Framebuffer, FRAMEBUFFER, .renderPass = pass, .attachmentCount = 1, .pAttachments = &view,
         .width = 4, .height = 4, .layers = 1);
    MAKE(Sampler, SAMPLER);
    MAKE(QueryPool, QUERY_POOL, .queryCount = 4);
    make_graphics_pipeline(run, pass);
}

static struct kit_pipeline
make_compute_pipeline(struct run *run, VkBuffer buffer)
{
    const VkDescriptorType type = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    const VkDescriptorSetLayoutBinding binding = {0, type, 1, VK_SHADER_STAGE_ALL};
    const VkDescriptorPoolSize size = {type, 1};
    const VkDescriptorUpdateTemplateEntry entry = {.descriptorCount = 1, .descriptorType = type};
    VkDescriptorSetLayout set_layout =
        MAKE(DescriptorSetLayout, DESCRIPTOR_SET_LAYOUT, .bindingCount = 1, .pBindings = &binding);
    VkDescriptorPool pool = MAKE(DescriptorPool, DESCRIPTOR_POOL, .maxSets = 1, .poolSizeCount = 1,
                                 .pPoolSizes = &size);
    VkDescriptorUpdateTemplate update =
        MAKE(DescriptorUpdateTemplate, DESCRIPTOR_UPDATE_TEMPLATE, .descriptorUpdateEntryCount = 1,
             .pDescriptorUpdateEntries = &entry, .descriptorSetLayout = set_layout);
    struct kit_pipeline pipeline = {
        .bind_point = VK_PIPELINE_BIND_POINT_COMPUTE,
        .layout =
            MAKE(PipelineLayout, PIPELINE_LAYOUT, .setLayoutCount = 1, .pSetLayouts = &set_layout),
    };
    const VkDescriptorSetAllocateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL,
                                             pool, 1, &set_layout};
    RETRIED(vkAllocateDescriptorSets(run->device, &set, &pipeline.set));
    vkUpdateDescriptorSetWithTemplate(run->device, pipeline.set, update,
                                      &(VkDescriptorBufferInfo){buffer, 0, VK_WHOLE_SIZE});

    VkShaderModule module = MAKE(ShaderModule, SHADER_MODULE, .codeSize = run->compute.size_B,
                                 .pCode = run->compute.words);
    VkPipelineCache cache = MAKE(PipelineCache, PIPELINE_CACHE);
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0,
                  VK_SHADER_STAGE_COMPUTE_BIT, module, "main"},
        .layout = pipeline.layout,
    };
    RETRIED(vkCreateComputePipelines(run->device, cache, 1, &info, NULL, &pipeline.handle));
    own(run, (PFN_vkVoidFunction)vkDestroyPipeline, pipeline.handle);
    return pipeline;
}

/* Enough commands to need several blocks. */
#define DISPATCHES 400

static VkResult
record(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, VkBuffer buffer)
{
    KIT_OK(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    vkCmdFillBuffer(cmd, buffer, 0, VK_WHOLE_SIZE, 0);
    for (unsigned i = 0; i < DISPATCHES; i++) {
        kit_barrier(cmd);
        kit_bind(cmd, pipeline);
        vkCmdDispatch(cmd, 1, 1, 1);
    }
    kit_barrier(cmd);
    return vkEndCommandBuffer(cmd);
}

static void
compute(struct run *run)
{
    VkBuffer buffer =
        MAKE(Buffer, BUFFER, .size = 4,
             .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT |
                      VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT);
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(run->device, buffer, &requirements);
    VkDeviceMemory memory = make_memory(run, requirements);
    void *total;
    RETRIED(vkBindBufferMemory(run->device, buffer, memory, 0));
    RETRIED(vkMapMemory(run->device, memory, 0, VK_WHOLE_SIZE, 0, &total));
    MAKE(BufferView, BUFFER_VIEW, .buffer = buffer, .format = VK_FORMAT_R32_UINT,
         .range = VK_WHOLE_SIZE);

    const struct kit_pipeline pipeline = make_compute_pipeline(run, buffer);
    VkCommandPool pool =
        MAKE(CommandPool, COMMAND_POOL, .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT);
    const VkCommandBufferAllocateInfo allocation = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
                                                    NULL, pool, 0, 2};
    VkCommandBuffer cmds[2];
    RETRIED(vkAllocateCommandBuffers(run->device, &allocation, cmds));
    RETRIED(record(cmds[0], &pipeline, buffer));

    const struct batch batch = {
        .cmd = cmds[0], .signal = MAKE(Semaphore, SEMAPHORE), .fence = MAKE(Fence, FENCE)};
    VkQueue queue;
    vkGetDeviceQueue(run->device, 0, 0, &queue);
    RETRIED(submit_with(queue, &batch));
    KIT_OK(vkWaitForFences(run->device, 1, &batch.fence, true, UINT64_MAX));
    ck_assert_uint_eq(*(const uint32_t *)total, DISPATCHES);
}

static void
run_program(struct run *run)
{
    const VkPhysicalDeviceVulkan13Features features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES, .privateData = true,
        .synchronization2 = true};
    const VkDeviceQueueCreateInfo queues = {
        VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 2, (float[]){1, 1}};
    const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features, 0, 1,
                                     &queues};
    RETRIED(vkCreateDevice(run->host->physical, &info, &callbacks, &run->device));

    MAKE(Event, EVENT);
    MAKE(PrivateDataSlot, PRIVATE_DATA_SLOT);
    make_graphics_objects(run);
    compute(run);

    while (run->owned_count) {
        run->owned_count--;
        run->owned[run->owned_count].destroy(run->device, run->owned[run->owned_count].object,
                                             NULL);
    }
    vkDestroyDevice(run->device, &callbacks);
}

static void
fail_each_call(void (*program)(struct run *run), struct run *run)
{
    heap.thread = pthread_self();
    do {
        heap.calls = 0;
        heap.failing_call++;
        program(run);
        expect(heap.live == 0, "%d blocks leak when call %u fails", heap.live, heap.failing_call);
    } while (heap.calls >= heap.failing_call);
}

TEST(any_allocation_may_fail)
{
    struct run run = {
        .host = kit_open(.no_validation = true, .capture_messages = true,
                         .settings = {"BINDWEED_TIMEOUT=60"}),
        .vertex =
            kit_compile(VK_SHADER_STAGE_VERTEX_BIT, "void main() { gl_Position = vec4(1); }", 0),
        .compute = kit_compile(VK_SHADER_STAGE_COMPUTE_BIT,
                               "layout(binding = 0) buffer B { uint n; }; void main() { n++; }", 0),
    };
    fail_each_call(run_program, &run);
    ck_assert_uint_gt(heap.calls, 30);
    free(run.vertex.words);
    free(run.compute.words);
}

/* Calls the library directly: the loader's own allocations differ from machine to machine. */
static void
run_instance(struct run *unused)
{
    void *library = dlopen(DRIVER_PATH, RTLD_NOW);
    expect(library, "%s", dlerror());
    const PFN_vkGetInstanceProcAddr get_proc =
        (PFN_vkGetInstanceProcAddr)dlsym(library, "vk_icdGetInstanceProcAddr");
    const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    VkInstance instance = VK_NULL_HANDLE;
    uint32_t count = 0;

#define CALL(name) ((PFN_##name)get_proc(instance, #name))
    RETRIED(CALL(vkCreateInstance)(&info, &callbacks, &instance));
    RETRIED(CALL(vkEnumeratePhysicalDevices)(instance, &count, NULL));
    ck_assert_uint_eq(count, 3);
    CALL(vkDestroyInstance)(instance, &callbacks);
    dlclose(library);
}

TEST(any_allocation_of_an_instance_may_fail)
{
    setenv("BINDWEED_DEVICES", "3", true);
    fail_each_call(run_instance, NULL);
    ck_assert_uint_gt(heap.calls, 0);
}
