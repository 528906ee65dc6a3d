/* Computes the Mandelbrot set, checks every point on the CPU and writes a picture.
 *
 *   tools/run build/examples/mandelbrot [PICTURE.png]
 */
#include "kit/kit.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define WIDTH_PX 1024
#define HEIGHT_PX 768
#define GROUP_PX 8

struct view {
    float left, top, step;
    uint32_t limit;
};

/* `precise` forbids fused operations, so the CPU below gets exactly the same counts. */
static const char shader[] = R"(
    layout(local_size_x = 8, local_size_y = 8) in;
    layout(push_constant) uniform View { vec2 origin; float step; uint limit; };
    layout(binding = 0) writeonly buffer Counts { uint counts[]; };

    void main() {
        uvec2 pixel = gl_GlobalInvocationID.xy;
        precise vec2 c = origin + vec2(pixel) * step, z = vec2(0), squares = vec2(0);
        uint count = 0;
        for (; count < limit && squares.x + squares.y <= 4; count++) {
            z = vec2(squares.x - squares.y, 2 * z.x * z.y) + c;
            squares = z * z;
        }
        counts[pixel.y * gl_NumWorkGroups.x * 8 + pixel.x] = count;
    })";

static uint32_t
count_on_cpu(const struct view *view, uint32_t x_px, uint32_t y_px)
{
    const float cx = view->left + x_px * view->step, cy = view->top + y_px * view->step;
    float x = 0, y = 0;
    uint32_t count = 0;
    for (; count < view->limit && x * x + y * y <= 4; count++) {
        const float next_x = x * x - y * y + cx;
        y = 2 * x * y + cy;
        x = next_x;
    }
    return count;
}

static void
paint(uint8_t rgba[4], uint32_t count, uint32_t limit)
{
    const float t = count < limit ? sqrtf((float)count / limit) : 0;
    rgba[0] = 255 * t * t;
    rgba[1] = 255 * t;
    rgba[2] = 255 * sqrtf(t) * (1 - t);
    rgba[3] = 255;
}

/* Vulkan's way to a buffer: create it, allocate memory that suits it, bind the two and map. */
static struct kit_buffer
create_buffer(struct kit_device *dev, VkDeviceSize size_B)
{
    const VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size_B,
        .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
    };
    struct kit_buffer buffer = {.handle = KIT_CREATE(dev, Buffer, &info)};
    VkMemoryRequirements requirements;
    vkGetBufferMemoryRequirements(dev->handle, buffer.handle, &requirements);
    buffer.memory = kit_memory(dev, requirements, KIT_HOST_MEMORY, NULL);
    KIT_OK(vkBindBufferMemory(dev->handle, buffer.handle, buffer.memory, 0));
    KIT_OK(vkMapMemory(dev->handle, buffer.memory, 0, VK_WHOLE_SIZE, 0, &buffer.data));
    return buffer;
}

int
main(int argc, char **argv)
{
    const char *path = argc > 1 ? argv[1] : "mandelbrot.png";
    const struct view view = {-2.25f, -1.2f, 2.4f / HEIGHT_PX, 200};
    struct kit_device *dev = kit_open();
    const struct kit_buffer counts = create_buffer(dev, sizeof(uint32_t[HEIGHT_PX][WIDTH_PX]));

    kit_compute(dev, .source = shader, .groups = {WIDTH_PX / GROUP_PX, HEIGHT_PX / GROUP_PX},
                .bindings = {KIT_STORAGE(&counts)}, .push = KIT_PUSH(view));

    uint8_t(*picture)[4] = kit_alloc(dev, sizeof(uint8_t[HEIGHT_PX][WIDTH_PX][4]));
    for (uint32_t i = 0; i < WIDTH_PX * HEIGHT_PX; i++) {
        const uint32_t expected = count_on_cpu(&view, i % WIDTH_PX, i / WIDTH_PX);
        if (counts.u32[i] != expected)
            kit_fail("point %u took %u steps, but %u on the CPU", i, counts.u32[i], expected);
        paint(picture[i], counts.u32[i], view.limit);
    }
    kit_png_write(path, picture, WIDTH_PX, HEIGHT_PX);
    printf("%s computed %u points, all of them right: %s\n", dev->properties.deviceName,
           WIDTH_PX * HEIGHT_PX, path);
    kit_close(dev);
    return EXIT_SUCCESS;
}
