/* Weak defaults that let the driver load without some of its parts. */
#include "cmd/exec.h"
#include "util/hash.h"

#define WEAK __attribute__((weak))

WEAK const struct bw_part_ops bw_compute_part, bw_graphics_part;

WEAK struct bw_hash
bw_compiler_identity(void)
{
    return (struct bw_hash){0};
}

WEAK VkResult
bw_programs_init(struct bw_device *device)
{
    return VK_SUCCESS;
}

WEAK void
bw_programs_finish(struct bw_device *device)
{
}

WEAK VkResult
bw_memory_init(struct bw_device *device, const VkDeviceCreateInfo *info)
{
    return VK_SUCCESS;
}

WEAK void
bw_memory_finish(struct bw_device *device)
{
}

WEAK void
bw_memory_work_done(struct bw_device *device)
{
}
