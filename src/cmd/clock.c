/* VK_EXT_calibrated_timestamps. The device's clock is the host's CLOCK_MONOTONIC. */
#include <time.h>

#include "device/device.h"

static uint64_t
raw_time_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_RAW, &now);
    return now.tv_sec * 1000000000ull + now.tv_nsec;
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetPhysicalDeviceCalibrateableTimeDomainsEXT(VkPhysicalDevice physicalDevice,
                                                uint32_t *pTimeDomainCount,
                                                VkTimeDomainEXT *pTimeDomains)
{
    static const VkTimeDomainEXT domains[] = {VK_TIME_DOMAIN_DEVICE_EXT,
                                              VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT,
                                              VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT};
    return bw_out_list(pTimeDomains, pTimeDomainCount, domains);
}

VKAPI_ATTR VkResult VKAPI_CALL
bw_GetCalibratedTimestampsEXT(VkDevice device, uint32_t timestampCount,
                              const VkCalibratedTimestampInfoEXT *pTimestampInfos,
                              uint64_t *pTimestamps, uint64_t *pMaxDeviation)
{
    const uint64_t start_ns = bw_time_ns();
    for (uint32_t i = 0; i < timestampCount; i++) {
        const bool raw = pTimestampInfos[i].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT;
        pTimestamps[i] = raw ? raw_time_ns() : start_ns;
    }
    *pMaxDeviation = bw_time_ns() - start_ns + 1;
    return VK_SUCCESS;
}
