/* A swapchain for tests, and the pictures that they present on it. */
#pragma once

#include "support/test.h"

#define CHAIN_MAX_IMAGES 8

struct chain {
    struct kit_device *dev;
    VkSwapchainKHR handle;
    VkSwapchainCreateInfoKHR info;
    uint32_t image_count;
    VkImage images[CHAIN_MAX_IMAGES];
    VkFence fence;
};

/* Adds what every swapchain needs, and the instance extension `platform`, to the options. */
struct kit_device *chain_open_device(const char *platform, struct kit_options options);

/* Has the device destroy the surface, after the swapchains that are made from now on. */
void chain_own_surface(struct kit_device *dev, VkSurfaceKHR surface);

/* Takes fields of VkSwapchainCreateInfoKHR. The default is two opaque B8G8R8A8_UNORM images. */
#define chain_create(dev, ...) chain_create_with(dev, (VkSwapchainCreateInfoKHR){__VA_ARGS__})
struct chain *chain_create_with(struct kit_device *dev, VkSwapchainCreateInfoKHR info);

/* Waits for the image's fence too. */
VkResult chain_try_acquire(struct chain *chain, uint64_t timeout_ns, uint32_t *index);
uint32_t chain_acquire(struct chain *chain);

/* A pixel of the picture numbered `seed`, as TEST_RGBA() has it. Its alpha is not 255. */
uint32_t chain_pixel(uint32_t seed, uint32_t x, uint32_t y);

/* Fills an image of the chain's format and size with a picture, ready to be presented. */
void chain_paint(struct chain *chain, VkImage image, uint32_t seed, uint32_t device_mask);

/* Presents and waits for the queue. `next` extends VkPresentInfoKHR. */
VkResult chain_present(struct chain *chain, uint32_t index, const void *next);

/* Acquires, paints and presents. */
void chain_show(struct chain *chain, uint32_t seed, const void *next);

static inline uint32_t
swap_red_and_blue(uint32_t pixel)
{
    return (pixel & 0xff00ff00) | (pixel >> 16 & 0xff) | (pixel & 0xff) << 16;
}
