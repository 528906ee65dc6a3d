#include "memory/heap.h"

#include <pthread.h>

#include "device/physical_device.h"
#include "memory/vm.h"
#include "util/settings.h"

#define LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define COHERENT (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
#define CACHED (VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)

/* Vulkan wants a type before those with more flags, and the faster of two equals first. */
const struct bw_memory_type bw_memory_types[BW_MEMORY_TYPE_COUNT] = {
    [BW_MEMORY_DEVICE] = {LOCAL, BW_HEAP_DEVICE},
    [BW_MEMORY_DEVICE_BLOCKS] = {LOCAL, BW_HEAP_DEVICE},
    [BW_MEMORY_HOST] = {COHERENT, BW_HEAP_HOST},
    [BW_MEMORY_HOST_CACHED] = {CACHED, BW_HEAP_HOST},
    [BW_MEMORY_HOST_BLOCKS] = {COHERENT, BW_HEAP_HOST},
    [BW_MEMORY_DEVICE_MAPPABLE] = {LOCAL | COHERENT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT,
                                   BW_HEAP_MAPPABLE},
    [BW_MEMORY_LAZY] = {LOCAL | VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT, BW_HEAP_DEVICE},
    [BW_MEMORY_PROTECTED] = {LOCAL | VK_MEMORY_PROPERTY_PROTECTED_BIT, BW_HEAP_PROTECTED},
};

/* Heaps belong to the process, whichever instance or device draws on them. */
static struct {
    pthread_mutex_t mutex;
    uint64_t heap_B[BW_HEAP_COUNT][BW_MAX_DEVICES];
    uint64_t total_B;
    uint64_t limit_B[BW_HEAP_COUNT], total_limit_B; /* from the first allocation on */
} usage = {.mutex = PTHREAD_MUTEX_INITIALIZER};

/* All heaps are the same RAM, of which the application needs some for itself. */
static uint64_t
total_limit_B(void)
{
    return bw_vm_ram_B() / 4 * 3 & ~(uint64_t)(BW_SPARSE_BLOCK_B - 1);
}

uint64_t
bw_heap_size_B(enum bw_heap heap)
{
    const uint64_t size_B = total_limit_B() / (heap == BW_HEAP_PROTECTED ? 4 : 1);
    const uint64_t setting_B = bw_settings()->heap_size_B;
    return setting_B ? BW_MIN(size_B, setting_B) : size_B;
}

/* The devices of a group share a heap that is not multi-instance. */
static uint64_t *
used_B(enum bw_heap heap, uint32_t physical_index)
{
    return &usage.heap_B[heap][bw_heap_is_multi_instance(heap) ? physical_index : 0];
}

static inline void
add_usage(enum bw_heap heap, uint32_t physical_mask, uint64_t change_B)
{
    bw_foreach_bit(index, physical_mask) {
        *used_B(heap, index) += change_B;
        usage.total_B += change_B;
    }
}

static void
read_limits(void)
{
    for (enum bw_heap heap = 0; heap < BW_HEAP_COUNT; heap++)
        usage.limit_B[heap] = bw_heap_size_B(heap);
    usage.total_limit_B = total_limit_B();
}

bool
bw_heap_charge(enum bw_heap heap, uint32_t physical_mask, uint64_t size_B)
{
    pthread_mutex_lock(&usage.mutex);
    if (!usage.total_limit_B)
        read_limits();
    add_usage(heap, physical_mask, size_B);
    bool fits = usage.total_B <= usage.total_limit_B;
    bw_foreach_bit(index, physical_mask)
        fits &= *used_B(heap, index) <= usage.limit_B[heap];
    if (!fits)
        add_usage(heap, physical_mask, -size_B);
    pthread_mutex_unlock(&usage.mutex);
    return fits;
}

void
bw_heap_refund(enum bw_heap heap, uint32_t physical_mask, uint64_t size_B)
{
    pthread_mutex_lock(&usage.mutex);
    add_usage(heap, physical_mask, -size_B);
    pthread_mutex_unlock(&usage.mutex);
}

static void
get_budget(const struct bw_physical_device *physical,
           VkPhysicalDeviceMemoryBudgetPropertiesEXT *out)
{
    *out = (VkPhysicalDeviceMemoryBudgetPropertiesEXT){.sType = out->sType, .pNext = out->pNext};
    pthread_mutex_lock(&usage.mutex);
    for (enum bw_heap heap = 0; heap < BW_HEAP_COUNT; heap++) {
        out->heapUsage[heap] = *used_B(heap, physical->index);
        const uint64_t reachable_B = out->heapUsage[heap] + total_limit_B() - usage.total_B;
        out->heapBudget[heap] = BW_CLAMP(reachable_B, 1, bw_heap_size_B(heap));
    }
    pthread_mutex_unlock(&usage.mutex);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceMemoryProperties2(VkPhysicalDevice physicalDevice,
                                      VkPhysicalDeviceMemoryProperties2 *pMemoryProperties)
{
    BW_FROM_HANDLE(bw_physical_device, physical, physicalDevice);
    VkPhysicalDeviceMemoryProperties *out = &pMemoryProperties->memoryProperties;

    out->memoryHeapCount = BW_HEAP_COUNT;
    for (enum bw_heap heap = 0; heap < BW_HEAP_COUNT; heap++) {
        out->memoryHeaps[heap].size = bw_heap_size_B(heap);
        out->memoryHeaps[heap].flags =
            (heap == BW_HEAP_HOST ? 0 : VK_MEMORY_HEAP_DEVICE_LOCAL_BIT) |
            (bw_heap_is_multi_instance(heap) ? VK_MEMORY_HEAP_MULTI_INSTANCE_BIT : 0);
    }
    out->memoryTypeCount = BW_MEMORY_TYPE_COUNT;
    for (unsigned i = 0; i < BW_MEMORY_TYPE_COUNT; i++)
        out->memoryTypes[i] = (VkMemoryType){bw_memory_types[i].flags, bw_memory_types[i].heap};

    VkPhysicalDeviceMemoryBudgetPropertiesEXT *budget =
        bw_find_struct(pMemoryProperties->pNext, PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT);
    if (budget)
        get_budget(physical, budget);
}

VKAPI_ATTR void VKAPI_CALL
bw_GetPhysicalDeviceMemoryProperties(VkPhysicalDevice physicalDevice,
                                     VkPhysicalDeviceMemoryProperties *pMemoryProperties)
{
    VkPhysicalDeviceMemoryProperties2 properties = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2};
    bw_GetPhysicalDeviceMemoryProperties2(physicalDevice, &properties);
    *pMemoryProperties = properties.memoryProperties;
}

VKAPI_ATTR void VKAPI_CALL
bw_GetDeviceGroupPeerMemoryFeatures(VkDevice device, uint32_t heapIndex, uint32_t localDeviceIndex,
                                    uint32_t remoteDeviceIndex,
                                    VkPeerMemoryFeatureFlags *pPeerMemoryFeatures)
{
    *pPeerMemoryFeatures =
        VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
        VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}
