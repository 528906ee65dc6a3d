#include "model.h"

/* The same picture in each layout: 4x2 pixels whose chroma changes only from left to right. */
static const uint8_t luma[2][4] = {{16, 81, 145, 235}, {41, 106, 170, 210}};
static const uint8_t cb[2] = {90, 200}, cr[2] = {240, 60};

static const VkFormat formats[] = {
    VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM,
    VK_FORMAT_G8_B8R8_2PLANE_420_UNORM,
    VK_FORMAT_G8B8G8R8_422_UNORM,
    VK_FORMAT_B8G8R8G8_422_UNORM,
};

static void
write_picture(struct kit_device *dev, const struct kit_image *image)
{
    const VkFormat format = image->info.format;
    if (format == VK_FORMAT_G8B8G8R8_422_UNORM || format == VK_FORMAT_B8G8R8G8_422_UNORM) {
        uint8_t cells[8][2];
        const bool luma_cell = format == VK_FORMAT_B8G8R8G8_422_UNORM;
        for (unsigned i = 0; i < 8; i++) {
            cells[i][luma_cell] = luma[i / 4][i % 4];
            cells[i][!luma_cell] = (i % 2 ? cr : cb)[i / 2 % 2];
        }
        kit_image_write(dev, image, cells, sizeof(cells));
        return;
    }
    kit_image_write(dev, image, luma, sizeof(luma), .aspect = VK_IMAGE_ASPECT_PLANE_0_BIT);
    if (format == VK_FORMAT_G8_B8R8_2PLANE_420_UNORM) {
        const uint8_t pairs[] = {cb[0], cr[0], cb[1], cr[1]};
        kit_image_write(dev, image, pairs, 4, .aspect = VK_IMAGE_ASPECT_PLANE_1_BIT,
                        .extent_px = {2, 1, 1});
    } else {
        kit_image_write(dev, image, cb, 2, .aspect = VK_IMAGE_ASPECT_PLANE_1_BIT,
                        .extent_px = {2, 1, 1});
        kit_image_write(dev, image, cr, 2, .aspect = VK_IMAGE_ASPECT_PLANE_2_BIT,
                        .extent_px = {2, 1, 1});
    }
}

static struct kit_descriptor
converted_picture(struct kit_device *dev, VkFormat format, VkChromaLocation location)
{
    const VkSamplerYcbcrConversionInfo conversion = {
        VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO,
        .conversion = KIT_CREATE(
            dev, SamplerYcbcrConversion,
            &(VkSamplerYcbcrConversionCreateInfo){
                VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO, .format = format,
                .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601,
                .ycbcrRange = VK_SAMPLER_YCBCR_RANGE_ITU_NARROW, .xChromaOffset = location,
                .yChromaOffset = location, .chromaFilter = VK_FILTER_LINEAR}),
    };
    const VkImageCreateInfo info = {
        VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {4, 2, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = 1,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    VkImage handle = KIT_CREATE(dev, Image, &info);
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(dev->handle, handle, &requirements);
    KIT_OK(vkBindImageMemory(dev->handle, handle, kit_memory(dev, requirements, 0, NULL), 0));
    const struct kit_image *image = kit_image_adopt(dev, handle, &info);
    write_picture(dev, image);

    const VkSamplerAddressMode edge = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE;
    return (struct kit_descriptor)KIT_DESCRIPTOR(
        COMBINED_IMAGE_SAMPLER, .immutable = true,
        .view = kit_view(dev, image, .pNext = &conversion),
        .sampler = kit_sampler(dev, .pNext = &conversion, .addressModeU = edge,
                               .addressModeV = edge, .addressModeW = edge));
}

TEST_EACH(narrow_bt601_with_reconstructed_chroma, formats)
{
    /* How far each pixel lies towards the second chroma sample, cosited and at the midpoint. */
    static const float shares[2][4] = {{0, 0.5f, 1, 1}, {0, 0.25f, 0.75f, 1}};
    struct kit_device *dev = kit_open();
    for (unsigned location = 0; location < 2; location++) {
        float points[8][4], expected[8][4];
        for (unsigned i = 0; i < 8; i++) {
            const unsigned column = i % 4, row = i / 4;
            const float share = shares[location][column], y = (float)(luma[row][column] - 16) / 219;
            const float b = ((float)(cb[0] - 128) + share * (float)(cb[1] - cb[0])) / 224;
            const float r = ((float)(cr[0] - 128) + share * (float)(cr[1] - cr[0])) / 224;
            memcpy(points[i], (float[4]){((float)column + 0.5f) / 4, ((float)row + 0.5f) / 2},
                   sizeof(points[i]));
            memcpy(expected[i],
                   (float[]){y + 1.402f * r, y - 0.714136f * r - 0.344136f * b, y + 1.772f * b, 1},
                   sizeof(expected[i]));
        }
        const struct kit_descriptor texture = converted_picture(dev, formats[_i], location);
        expect_floats(
            sample_points(dev, "sampler2D", texture, "textureLod(tex, p.xy, 0)", points, 8),
            expected[0], 32, 1e-3);
    }
}
