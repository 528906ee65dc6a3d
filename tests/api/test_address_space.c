/* Running under a cap on the address space, which the sanitizers themselves cannot. */
#include "api/common.h"

#include <sys/resource.h>

#if !TEST_SANITIZED

static rlim_t
address_space_B(void)
{
    return proc_number("/proc/self/status", "VmSize:", 10) << 10;
}

static void
set_cap(rlim_t cap_B)
{
    struct rlimit limit;
    expect(!getrlimit(RLIMIT_AS, &limit), "cannot read the cap");
    limit.rlim_cur = BW_MIN(cap_B, limit.rlim_max);
    expect(!setrlimit(RLIMIT_AS, &limit), "cannot set the cap");
}

TEST(allocation_fails_and_the_device_still_works)
{
    struct kit_device *dev = kit_open(.no_validation = true);
    expect_compute_works(dev);
    set_cap(address_space_B() + (256 << 20));

    /* Takes all there is, in ever smaller pieces. */
    VkDeviceMemory taken[256];
    unsigned count = 0;
    for (VkDeviceSize size_B = 512 << 20; size_B >= 1 << 20; size_B /= 2) {
        const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, size_B};
        VkResult result;
        while ((result = vkAllocateMemory(dev->handle, &info, NULL, &taken[count])) == VK_SUCCESS)
            expect(++count < BW_ARRAY_SIZE(taken), "the cap has no effect");
        expect(result == VK_ERROR_OUT_OF_DEVICE_MEMORY || result == VK_ERROR_OUT_OF_HOST_MEMORY,
               "result %d", result);
    }
    ck_assert_uint_gt(count, 0);

    /* This queue has no thread yet, and there is no room for its stack. */
    VkFence fence = make_fence(dev, NULL);
    const VkResult starved = submit(dev->queues[1], .fence = fence);
    while (count)
        vkFreeMemory(dev->handle, taken[--count], NULL);
    KIT_RETURNS(VK_ERROR_OUT_OF_HOST_MEMORY, starved);

    KIT_OK(submit(dev->queues[1], .fence = fence));
    KIT_OK(wait_fence(dev, fence, UINT64_MAX));
    expect_compute_works(dev);
}

/* Raises the cap step by step until the pipeline fits. */
TEST(the_compiler_fails_cleanly)
{
    struct kit_device *dev = kit_open(.no_validation = true, .settings = {"BINDWEED_CACHE=off"});
    const VkComputePipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0,
                  VK_SHADER_STAGE_COMPUTE_BIT,
                  kit_module(dev, VK_SHADER_STAGE_COMPUTE_BIT, "void main() {}", 0), "main"},
        .layout = KIT_CREATE(
            dev, PipelineLayout,
            &(VkPipelineLayoutCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO}),
    };
    const rlim_t used_B = address_space_B();

    VkPipeline pipeline;
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    rlim_t room_MiB = 0;
    while (result == VK_ERROR_OUT_OF_HOST_MEMORY && ++room_MiB < 1024) {
        set_cap(used_B + (room_MiB << 20));
        result = vkCreateComputePipelines(dev->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
    }
    set_cap(RLIM_INFINITY);
    KIT_OK(result);
    KIT_OWN(dev, vkDestroyPipeline, pipeline);
    ck_assert_uint_gt(room_MiB, 1);
    expect_compute_works(dev);
}

#endif
