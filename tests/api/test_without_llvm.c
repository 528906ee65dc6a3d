/* A driver whose compiler back end is missing or cannot be loaded. */
#include "api/common.h"

#include <fcntl.h>
#include <sys/sendfile.h>
#include <unistd.h>

/* Installs the driver's own library, and nothing else, in the test's folder. */
static void
install_driver_alone(void)
{
    ck_assert_int_eq(chdir(test_directory()), 0);
    const int from = open(DRIVER_PATH, O_RDONLY);
    const int to = open("driver.so", O_WRONLY | O_CREAT, 0700);
    while (sendfile(to, from, NULL, 1 << 30) > 0)
        continue;
    close(from);
    close(to);

    test_write_file(
        "icd.json",
        R"({"file_format_version": "1.0.0", "ICD": {"library_path": "./driver.so", "api_version": "1.3.0"}})");
    setenv("VK_DRIVER_FILES", "./icd.json", true);
    setenv("VK_ICD_FILENAMES", "./icd.json", true);
}

TEST_LOOP(only_pipelines_fail, 2)
{
    install_driver_alone();
    if (_i)
        test_write_file("bindweed/libbindweed_llvm.so", "not a library");

    struct kit_device *dev = kit_open(.no_validation = true, .capture_messages = true);
    kit_compute_pipeline(dev, .source = "void main() {}",
                         .expected = VK_ERROR_INITIALIZATION_FAILED);
    expect_contains(kit_take_messages(dev), "cannot load LLVM");

    /* This one would be compiled only at its first use. No cache may remember it as a success. */
    const struct kit_image *image = kit_image(dev, VK_FORMAT_R32_UINT, 1, 1);
    for (unsigned turn = 0; turn < 2; turn++) {
        kit_compute_pipeline(dev, .bindings = {KIT_STORAGE_IMAGE(image)},
                             .expected = VK_ERROR_INITIALIZATION_FAILED, .source = R"(
        layout(binding = 0, r32ui) uniform uimage2D image;
        void main() { imageStore(image, ivec2(0), uvec4(1)); })");
        expect_contains(kit_take_messages(dev), "cannot load LLVM");
    }

    const struct kit_draw draw = {
        .colors = {kit_image(dev, .width_px = 4, .height_px = 4)},
        .fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }",
        .expected = VK_ERROR_INITIALIZATION_FAILED,
    };
    kit_graphics_pipeline(dev, &draw);
    expect_contains(kit_take_messages(dev), "cannot load LLVM");

    struct kit_buffer *buffer = kit_buffer(dev, 4, NULL);
    KIT_OK(submit(dev->queue, .cmd = write_word(dev, 0, buffer, 0, 7)));
    KIT_OK(vkQueueWaitIdle(dev->queue));
    ck_assert_uint_eq(buffer->u32[0], 7);
}
