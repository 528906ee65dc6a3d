/* The Vulkan boilerplate that the tests, examples and benchmark share.
 *
 * The kit is an ordinary application of the Vulkan loader and knows nothing of the driver. It never
 * returns an error: whatever goes wrong ends in kit_fail(). All that it makes belongs to a device
 * and goes with kit_close(). One thread uses a device at a time. Parameter structs have useful
 * zeros, and the macros take their fields as arguments:
 *
 *   struct kit_device *dev = kit_open(.extensions = {"VK_KHR_push_descriptor"});
 *   struct kit_buffer *out = kit_buffer(dev, 64 * 4, NULL);
 *   kit_compute(dev, .source = glsl, .groups = {4}, .bindings = {KIT_STORAGE(out)});
 */
#pragma once

#include "kit/device.h"
#include "kit/draw.h"
#include "kit/picture.h"
#include "kit/pipeline.h"
#include "kit/resource.h"
#include "kit/shader.h"
