#include "job.h"

#include "inputs.h"
#include "options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define PAGE_B 4096

static const struct kit_push call_number = {.size_B = sizeof(uint32_t)};

double
now_ms(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e3 + time.tv_nsec * 1e-6;
}

char *
read_file(struct kit_device *dev, const char *path, size_t *size_B)
{
    FILE *file = path ? fopen(path, "rb") : NULL;
    if (!file || fseek(file, 0, SEEK_END) != 0)
        kit_fail("cannot open %s", path ? path : "a file without a name");
    *size_B = ftell(file);
    char *data = kit_alloc(dev, *size_B + 1);
    if (fseek(file, 0, SEEK_SET) != 0 || fread(data, 1, *size_B, file) != *size_B)
        kit_fail("cannot read %s", path);
    fclose(file);
    return data;
}

static const char *
shader_source(struct kit_device *dev, const char *stage_macro)
{
    size_t size_B;
    return kit_format(dev, "#version 450\n#define %s\n%s", stage_macro,
                      read_file(dev, option_text("source"), &size_B));
}

/* Bindings 0 and 1 are random, 2 is the output and 3 the texture, if there is one. */
static void
create_bindings(struct job *job, struct kit_descriptor bindings[KIT_MAX_DESCRIPTORS])
{
    const size_t count = option("floats", 1024);
    job->output = kit_buffer(job->dev, option("out", count) * sizeof(float), NULL);
    bindings[0] = (struct kit_descriptor)KIT_STORAGE(random_floats(job->dev, count, 0));
    bindings[1] = (struct kit_descriptor)KIT_STORAGE(random_floats(job->dev, count, 1));
    bindings[2] = (struct kit_descriptor)KIT_STORAGE(job->output);
    if (option("texture", 0))
        bindings[3] = smooth_texture(job->dev);
}

static void
record_compute(struct job *job)
{
    struct kit_compute compute = {
        .module = kit_module(job->dev, VK_SHADER_STAGE_COMPUTE_BIT,
                             shader_source(job->dev, "COMPUTE"), 0),
        .push = call_number,
    };
    create_bindings(job, compute.bindings);
    const double start_ms = now_ms();
    const struct kit_pipeline *pipeline = kit_compute_pipeline_with(job->dev, &compute);
    job->pipeline_ms = now_ms() - start_ms;

    kit_bind(job->cmd, pipeline);
    for (uint32_t i = 0, count = option("calls", 1); i < count; i++) {
        if (i > 0)
            kit_barrier(job->cmd);
        vkCmdPushConstants(job->cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 0, sizeof(i), &i);
        vkCmdDispatch(job->cmd, option("x", 1), option("y", 1), 1);
    }
}

/* The kit calls this once the GLSL is compiled. */
static void
start_clock(VkGraphicsPipelineCreateInfo *info, void *job)
{
    ((struct job *)job)->pipeline_ms = -now_ms();
}

static void
record_draws(VkCommandBuffer cmd, const struct kit_pipeline *pipeline, void *job)
{
    const uint32_t size = option("grid", 1), instances = option("instances", 1);
    for (uint32_t i = 0, count = option("calls", 1); i < count; i++) {
        vkCmdPushConstants(cmd, pipeline->layout, VK_SHADER_STAGE_ALL, 0, sizeof(i), &i);
        vkCmdDrawIndexed(cmd, size * size * 6, instances, 0, 0, 0);
    }
}

static void
create_attachments(struct kit_device *dev, struct kit_draw *draw)
{
    struct kit_image_info info = {
        .width_px = option("width", 1920),
        .height_px = option("height", 1080),
        .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
    };
    const uint32_t samples = option("samples", 1);
    if (samples > 1)
        draw->resolve = kit_image_with(dev, &info);
    info.samples = samples;
    draw->colors[0] = kit_image_with(dev, &info);
    info.format = VK_FORMAT_D32_SFLOAT;
    info.usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    draw->depth_stencil = kit_image_with(dev, &info);
}

/* One frame, read back as a headless renderer would. */
static void
record_frame(struct job *job)
{
    const bool blend = option("blend", 0);
    struct kit_draw draw = {
        .vertex = shader_source(job->dev, "VERTEX"),
        .fragment = shader_source(job->dev, "FRAGMENT"),
        .push = call_number,
        .clear_color = {{0.2f, 0.2f, 0.4f, 1}},
        .store_final_only = true,
        .rasterization.cullMode = option("cull", 0) ? VK_CULL_MODE_BACK_BIT : VK_CULL_MODE_NONE,
        .depth = {.depthTestEnable = !blend,
                  .depthWriteEnable = !blend,
                  .depthCompareOp = VK_COMPARE_OP_LESS},
        .blend[0] = {blend, VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                     VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA},
        .edit = start_clock,
        .record = record_draws,
        .data = job,
    };
    create_bindings(job, draw.bindings);
    create_attachments(job->dev, &draw);
    use_grid(job->dev, &draw, option("grid", 1));
    const struct kit_pipeline *pipeline = kit_graphics_pipeline(job->dev, &draw);
    job->pipeline_ms += now_ms();

    kit_cmd_begin_rendering(job->cmd, &draw);
    kit_cmd_draw(job->cmd, pipeline, &draw);
    vkCmdEndRendering(job->cmd);
    kit_barrier(job->cmd);

    const struct kit_image *shown = draw.resolve ? draw.resolve : draw.colors[0];
    const VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                    .imageExtent = shown->info.extent};
    job->output = kit_buffer(
        job->dev, sizeof(uint32_t) * copy.imageExtent.width * copy.imageExtent.height, NULL);
    job->outputs_pixels = true;
    vkCmdCopyImageToBuffer(job->cmd, shown->handle, VK_IMAGE_LAYOUT_GENERAL, job->output->handle, 1,
                           &copy);
}

static void
record_copy(struct job *job)
{
    const size_t count = option("out", 1024);
    job->output = kit_buffer(job->dev, count * sizeof(float), NULL);
    vkCmdCopyBuffer(job->cmd, random_floats(job->dev, count, 0)->handle, job->output->handle, 1,
                    &(VkBufferCopy){.size = job->output->size_B});
}

static void
submit(const struct job *job)
{
    const VkSubmitInfo info = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                               .pCommandBuffers = &job->cmd};
    KIT_OK(vkQueueSubmit(job->dev->queue, 1, &info, VK_NULL_HANDLE));
    KIT_OK(vkQueueWaitIdle(job->dev->queue));
}

static void
create_and_touch(const struct kit_device *dev, struct kit_buffer *buffer, size_t size_B)
{
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size_B,
                                     .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    VkMemoryRequirements requirements;
    KIT_OK(vkCreateBuffer(dev->handle, &info, NULL, &buffer->handle));
    vkGetBufferMemoryRequirements(dev->handle, buffer->handle, &requirements);

    const VkMemoryAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .allocationSize = requirements.size,
        .memoryTypeIndex = kit_memory_type(dev, requirements.memoryTypeBits, KIT_HOST_MEMORY),
    };
    KIT_OK(vkAllocateMemory(dev->handle, &allocation, NULL, &buffer->memory));
    KIT_OK(vkBindBufferMemory(dev->handle, buffer->handle, buffer->memory, 0));
    KIT_OK(vkMapMemory(dev->handle, buffer->memory, 0, VK_WHOLE_SIZE, 0, &buffer->data));
    for (size_t at_B = 0; at_B < size_B; at_B += PAGE_B)
        buffer->u8[at_B] = 1;
}

static void
churn(const struct job *job)
{
    const size_t count = option("calls", 1), size_B = option("bytes", PAGE_B);
    struct kit_buffer *buffers = kit_calloc(count * sizeof(*buffers));
    for (size_t i = 0; i < count; i++)
        create_and_touch(job->dev, &buffers[i], size_B);
    for (size_t i = 0; i < count; i++) {
        vkDestroyBuffer(job->dev->handle, buffers[i].handle, NULL);
        vkFreeMemory(job->dev->handle, buffers[i].memory, NULL);
    }
    free(buffers);
}

/* Allocating has no commands, and no output to compare. */
static void
record_nothing(struct job *job)
{
    job->output = kit_buffer(job->dev, sizeof(uint32_t), NULL);
}

struct job
job_create(struct kit_device *dev)
{
    static const struct {
        const char *name;
        void (*record)(struct job *job);
        void (*run)(const struct job *job);
    } kinds[] = {
        {"compute", record_compute, submit},
        {"draw", record_frame, submit},
        {"copy", record_copy, submit},
        {"churn", record_nothing, churn},
    };
    const char *kind = option_text("kind");
    for (unsigned i = 0; kind && i < KIT_COUNT(kinds); i++) {
        if (strcmp(kind, kinds[i].name) != 0)
            continue;
        struct job job = {dev, kinds[i].run, kit_begin(dev)};
        kinds[i].record(&job);
        kit_barrier(job.cmd);
        KIT_OK(vkEndCommandBuffer(job.cmd));
        return job;
    }
    kit_fail("kind must be compute, draw, copy or churn");
}
