/* The limits and properties that the driver reports. What is not set here is zero. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "device/physical_device.h"
#include "shader/geometry/stages.h"
#include "shader/resources/layout.h"
#include "shader/shader.h"
#include "shader/texture/descriptor.h"

#define MAX_DESCRIPTORS (1 << 20)
#define MAX_COMPONENTS (4 * BW_MAX_LOCATIONS)
#define MAX_INLINE_BLOCKS 32
#define MAX_INLINE_BLOCK_B 4096
#define SUBPIXEL_BITS 8
#define SAMPLE_COUNTS \
    (VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_2_BIT | VK_SAMPLE_COUNT_4_BIT | VK_SAMPLE_COUNT_8_BIT)
#define ALL_STAGES (VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT)

static const VkPhysicalDeviceLimits limits = {
    .maxImageDimension1D = BW_MAX_IMAGE_PX,
    .maxImageDimension2D = BW_MAX_IMAGE_PX,
    .maxImageDimension3D = BW_MAX_LAYERS,
    .maxImageDimensionCube = BW_MAX_IMAGE_PX,
    .maxImageArrayLayers = BW_MAX_LAYERS,
    .maxTexelBufferElements = 1 << 27,
    .maxUniformBufferRange = 1 << 30,
    .maxStorageBufferRange = UINT32_MAX - 3,
    .maxPushConstantsSize = BW_MAX_PUSH_B,
    .maxMemoryAllocationCount = 1 << 24,
    .maxSamplerAllocationCount = 1 << 20,
    .bufferImageGranularity = 1,
    .sparseAddressSpaceSize = 1ull << 44,

    .maxBoundDescriptorSets = BW_MAX_SETS,
    .maxPerStageDescriptorSamplers = MAX_DESCRIPTORS,
    .maxPerStageDescriptorUniformBuffers = MAX_DESCRIPTORS,
    .maxPerStageDescriptorStorageBuffers = MAX_DESCRIPTORS,
    .maxPerStageDescriptorSampledImages = MAX_DESCRIPTORS,
    .maxPerStageDescriptorStorageImages = MAX_DESCRIPTORS,
    .maxPerStageDescriptorInputAttachments = MAX_DESCRIPTORS,
    .maxPerStageResources = MAX_DESCRIPTORS,
    .maxDescriptorSetSamplers = MAX_DESCRIPTORS,
    .maxDescriptorSetUniformBuffers = MAX_DESCRIPTORS,
    .maxDescriptorSetStorageBuffers = MAX_DESCRIPTORS,
    .maxDescriptorSetSampledImages = MAX_DESCRIPTORS,
    .maxDescriptorSetStorageImages = MAX_DESCRIPTORS,
    .maxDescriptorSetInputAttachments = MAX_DESCRIPTORS,
    .maxDescriptorSetUniformBuffersDynamic = BW_MAX_DYNAMIC_BUFFERS / 2,
    .maxDescriptorSetStorageBuffersDynamic = BW_MAX_DYNAMIC_BUFFERS / 2,

    .maxVertexInputAttributes = BW_MAX_VERTEX_ATTRIBUTES,
    .maxVertexInputBindings = BW_MAX_VERTEX_BINDINGS,
    .maxVertexInputAttributeOffset = 2047,
    .maxVertexInputBindingStride = 2048,
    .maxVertexOutputComponents = MAX_COMPONENTS,
    .maxTessellationGenerationLevel = BW_MAX_TESS_LEVEL,
    .maxTessellationPatchSize = BW_MAX_PATCH_VERTICES,
    .maxTessellationControlPerVertexInputComponents = MAX_COMPONENTS,
    .maxTessellationControlPerVertexOutputComponents = MAX_COMPONENTS,
    .maxTessellationControlPerPatchOutputComponents = MAX_COMPONENTS,
    .maxTessellationControlTotalOutputComponents = MAX_COMPONENTS * BW_MAX_PATCH_VERTICES,
    .maxTessellationEvaluationInputComponents = MAX_COMPONENTS,
    .maxTessellationEvaluationOutputComponents = MAX_COMPONENTS,
    .maxGeometryShaderInvocations = BW_MAX_GEOMETRY_INVOCATIONS,
    .maxGeometryInputComponents = MAX_COMPONENTS,
    .maxGeometryOutputComponents = MAX_COMPONENTS,
    .maxGeometryOutputVertices = 256,
    .maxGeometryTotalOutputComponents = 1024,
    .maxFragmentInputComponents = MAX_COMPONENTS,
    .maxFragmentOutputAttachments = BW_MAX_COLOR_ATTACHMENTS,
    .maxFragmentDualSrcAttachments = 1,
    .maxFragmentCombinedOutputResources = MAX_DESCRIPTORS,

    .maxComputeSharedMemorySize = BW_MAX_SHARED_B,
    .maxComputeWorkGroupCount = {INT32_MAX, UINT16_MAX, UINT16_MAX},
    .maxComputeWorkGroupInvocations = BW_MAX_WORKGROUP_INVOCATIONS,
    .maxComputeWorkGroupSize = {BW_MAX_WORKGROUP_INVOCATIONS, BW_MAX_WORKGROUP_INVOCATIONS,
                                BW_MAX_WORKGROUP_INVOCATIONS},

    .subPixelPrecisionBits = SUBPIXEL_BITS,
    .subTexelPrecisionBits = 8,
    .mipmapPrecisionBits = 8,
    .maxDrawIndexedIndexValue = UINT32_MAX,
    .maxDrawIndirectCount = UINT32_MAX,
    .maxSamplerLodBias = BW_MAX_LOD_BIAS,
    .maxSamplerAnisotropy = BW_MAX_ANISOTROPY,
    .maxViewports = BW_MAX_VIEWPORTS,
    .maxViewportDimensions = {BW_MAX_IMAGE_PX, BW_MAX_IMAGE_PX},
    .viewportBoundsRange = {-2 * BW_MAX_IMAGE_PX, 2 * BW_MAX_IMAGE_PX - 1},
    .viewportSubPixelBits = SUBPIXEL_BITS,

    .minMemoryMapAlignment = 64,
    .minTexelBufferOffsetAlignment = 16,
    .minUniformBufferOffsetAlignment = 16,
    .minStorageBufferOffsetAlignment = 16,
    .minTexelOffset = -32,
    .maxTexelOffset = 31,
    .minTexelGatherOffset = -32,
    .maxTexelGatherOffset = 31,
    .minInterpolationOffset = -0.5f,
    .maxInterpolationOffset = 0.5f,
    .subPixelInterpolationOffsetBits = 8,

    .maxFramebufferWidth = BW_MAX_IMAGE_PX,
    .maxFramebufferHeight = BW_MAX_IMAGE_PX,
    .maxFramebufferLayers = BW_MAX_LAYERS,
    .maxColorAttachments = BW_MAX_COLOR_ATTACHMENTS,
    .framebufferColorSampleCounts = SAMPLE_COUNTS,
    .framebufferDepthSampleCounts = SAMPLE_COUNTS,
    .framebufferStencilSampleCounts = SAMPLE_COUNTS,
    .framebufferNoAttachmentsSampleCounts = SAMPLE_COUNTS,
    .sampledImageColorSampleCounts = SAMPLE_COUNTS,
    .sampledImageIntegerSampleCounts = SAMPLE_COUNTS,
    .sampledImageDepthSampleCounts = SAMPLE_COUNTS,
    .sampledImageStencilSampleCounts = SAMPLE_COUNTS,
    .storageImageSampleCounts = SAMPLE_COUNTS,
    .maxSampleMaskWords = 1,
    .standardSampleLocations = true,

    .timestampComputeAndGraphics = true,
    .timestampPeriod = 1,
    .maxClipDistances = BW_MAX_CLIP_CULL_DISTANCES,
    .maxCullDistances = BW_MAX_CLIP_CULL_DISTANCES,
    .maxCombinedClipAndCullDistances = BW_MAX_CLIP_CULL_DISTANCES,
    .discreteQueuePriorities = 2,
    .pointSizeRange = {1, 1024},
    .lineWidthRange = {1, 64},
    .pointSizeGranularity = 1.0f / 128,
    .lineWidthGranularity = 1.0f / 128,
    .strictLines = true,
    .optimalBufferCopyOffsetAlignment = 64,
    .optimalBufferCopyRowPitchAlignment = 64,
    .nonCoherentAtomSize = 64,
};

static void
write_uuid(uint8_t uuid[VK_UUID_SIZE], const char *text)
{
    const struct bw_hash hash = bw_hash_add((struct bw_hash){0}, text, strlen(text));
    memcpy(uuid, &hash, VK_UUID_SIZE);
}

/* The driver has no registered vendor or driver ID and is not certified, so those stay zero. */
static void
set_identity(struct bw_properties *p, uint32_t index)
{
    p->core.apiVersion = BW_API_VERSION;
    p->core.driverVersion =
        VK_MAKE_API_VERSION(0, BW_VERSION_MAJOR, BW_VERSION_MINOR, BW_VERSION_PATCH);
    p->core.deviceType = VK_PHYSICAL_DEVICE_TYPE_CPU;
    if (index)
        (void)snprintf(p->core.deviceName, sizeof(p->core.deviceName), "Bindweed CPU %u", index);
    else
        (void)snprintf(p->core.deviceName, sizeof(p->core.deviceName), "Bindweed CPU");
    (void)snprintf(p->driverName, sizeof(p->driverName), "Bindweed");
    (void)snprintf(p->driverInfo, sizeof(p->driverInfo), "Bindweed " BW_VERSION);
    write_uuid(p->deviceUUID, p->core.deviceName);
    write_uuid(p->driverUUID, p->driverInfo);
    write_uuid(p->optimalTilingLayoutUUID, p->driverInfo);

    const struct bw_hash compiler = bw_compiler_identity();
    memcpy(p->core.pipelineCacheUUID, &compiler, VK_UUID_SIZE);
}

static void
set_memory(struct bw_properties *p)
{
    p->core.sparseProperties.residencyStandard2DBlockShape = true;
    p->core.sparseProperties.residencyStandard2DMultisampleBlockShape = true;
    p->core.sparseProperties.residencyStandard3DBlockShape = true;
    p->protectedNoFault = true;
    p->identicalMemoryTypeRequirements = true;
    p->maxMemoryAllocationSize = 1ull << 40;
    p->maxBufferSize = 1ull << 40;
    p->minImportedHostPointerAlignment = sysconf(_SC_PAGESIZE);
    p->maxTimelineSemaphoreValueDifference = UINT64_MAX;
    p->storageTexelBufferOffsetAlignmentBytes = limits.minTexelBufferOffsetAlignment;
    p->storageTexelBufferOffsetSingleTexelAlignment = true;
    p->uniformTexelBufferOffsetAlignmentBytes = limits.minTexelBufferOffsetAlignment;
    p->uniformTexelBufferOffsetSingleTexelAlignment = true;
    p->robustStorageBufferAccessSizeAlignment = 1;
    p->robustUniformBufferAccessSizeAlignment = 1;
    p->defaultRobustnessStorageBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
    p->defaultRobustnessUniformBuffers = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
    p->defaultRobustnessVertexInputs = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED_EXT;
    p->defaultRobustnessImages = VK_PIPELINE_ROBUSTNESS_IMAGE_BEHAVIOR_DISABLED_EXT;
}

static void
set_shaders(struct bw_properties *p)
{
    p->subgroupSize = p->minSubgroupSize = p->maxSubgroupSize = BW_LANES;
    p->subgroupSupportedStages = p->requiredSubgroupSizeStages = ALL_STAGES;
    p->subgroupSupportedOperations =
        VK_SUBGROUP_FEATURE_BASIC_BIT | VK_SUBGROUP_FEATURE_VOTE_BIT |
        VK_SUBGROUP_FEATURE_ARITHMETIC_BIT | VK_SUBGROUP_FEATURE_BALLOT_BIT |
        VK_SUBGROUP_FEATURE_SHUFFLE_BIT | VK_SUBGROUP_FEATURE_SHUFFLE_RELATIVE_BIT |
        VK_SUBGROUP_FEATURE_CLUSTERED_BIT | VK_SUBGROUP_FEATURE_QUAD_BIT |
        VK_SUBGROUP_FEATURE_ROTATE_BIT_KHR | VK_SUBGROUP_FEATURE_ROTATE_CLUSTERED_BIT_KHR;
    p->subgroupQuadOperationsInAllStages = true;
    p->maxComputeWorkgroupSubgroups = BW_MAX_WORKGROUP_INVOCATIONS / BW_LANES;

    p->denormBehaviorIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL;
    p->roundingModeIndependence = VK_SHADER_FLOAT_CONTROLS_INDEPENDENCE_ALL;
    p->shaderDenormPreserveFloat16 = true;
    p->shaderSignedZeroInfNanPreserveFloat16 = true;
    p->shaderSignedZeroInfNanPreserveFloat32 = true;
    p->shaderSignedZeroInfNanPreserveFloat64 = true;
    p->shaderDenormFlushToZeroFloat16 = true;
    p->shaderDenormFlushToZeroFloat32 = true;
    p->shaderDenormFlushToZeroFloat64 = true;
    p->shaderRoundingModeRTEFloat16 = true;
    p->shaderRoundingModeRTEFloat32 = true;
    p->shaderRoundingModeRTEFloat64 = true;
}

static void
set_descriptors(struct bw_properties *p)
{
    p->maxPerSetDescriptors = MAX_DESCRIPTORS;
    p->maxUpdateAfterBindDescriptorsInAllPools = UINT32_MAX;
    p->maxPerStageDescriptorUpdateAfterBindSamplers = MAX_DESCRIPTORS;
    p->maxPerStageDescriptorUpdateAfterBindUniformBuffers = MAX_DESCRIPTORS;
    p->maxPerStageDescriptorUpdateAfterBindStorageBuffers = MAX_DESCRIPTORS;
    p->maxPerStageDescriptorUpdateAfterBindSampledImages = MAX_DESCRIPTORS;
    p->maxPerStageDescriptorUpdateAfterBindStorageImages = MAX_DESCRIPTORS;
    p->maxPerStageDescriptorUpdateAfterBindInputAttachments = MAX_DESCRIPTORS;
    p->maxPerStageUpdateAfterBindResources = MAX_DESCRIPTORS;
    p->maxDescriptorSetUpdateAfterBindSamplers = MAX_DESCRIPTORS;
    p->maxDescriptorSetUpdateAfterBindUniformBuffers = MAX_DESCRIPTORS;
    p->maxDescriptorSetUpdateAfterBindStorageBuffers = MAX_DESCRIPTORS;
    p->maxDescriptorSetUpdateAfterBindSampledImages = MAX_DESCRIPTORS;
    p->maxDescriptorSetUpdateAfterBindStorageImages = MAX_DESCRIPTORS;
    p->maxDescriptorSetUpdateAfterBindInputAttachments = MAX_DESCRIPTORS;
    p->maxDescriptorSetUpdateAfterBindUniformBuffersDynamic =
        limits.maxDescriptorSetUniformBuffersDynamic;
    p->maxDescriptorSetUpdateAfterBindStorageBuffersDynamic =
        limits.maxDescriptorSetStorageBuffersDynamic;
    p->robustBufferAccessUpdateAfterBind = true;
    p->maxPushDescriptors = 32;

    p->maxInlineUniformBlockSize = MAX_INLINE_BLOCK_B;
    p->maxInlineUniformTotalSize = MAX_INLINE_BLOCK_B * MAX_INLINE_BLOCKS;
    p->maxPerStageDescriptorInlineUniformBlocks = MAX_INLINE_BLOCKS;
    p->maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = MAX_INLINE_BLOCKS;
    p->maxDescriptorSetInlineUniformBlocks = MAX_INLINE_BLOCKS;
    p->maxDescriptorSetUpdateAfterBindInlineUniformBlocks = MAX_INLINE_BLOCKS;
}

static void
set_descriptor_buffers(struct bw_properties *p)
{
    p->combinedImageSamplerDescriptorSingleArray = true;
    p->bufferlessPushDescriptors = true;
    p->descriptorBufferOffsetAlignment = BW_DESCRIPTOR_ALIGNMENT_B;
    p->maxDescriptorBufferBindings = BW_MAX_SETS;
    p->maxResourceDescriptorBufferBindings = BW_MAX_SETS;
    p->maxSamplerDescriptorBufferBindings = BW_MAX_SETS;
    p->maxEmbeddedImmutableSamplerBindings = BW_MAX_SETS;
    p->maxEmbeddedImmutableSamplers = 4096;
    p->maxSamplerDescriptorBufferRange = p->maxResourceDescriptorBufferRange = INT32_MAX;
    p->samplerDescriptorBufferAddressSpaceSize = p->maxBufferSize;
    p->resourceDescriptorBufferAddressSpaceSize = p->maxBufferSize;
    p->descriptorBufferAddressSpaceSize = p->maxBufferSize;

    p->bufferCaptureReplayDescriptorDataSize = sizeof(uint64_t);
    p->imageCaptureReplayDescriptorDataSize = sizeof(uint64_t);
    p->imageViewCaptureReplayDescriptorDataSize = sizeof(uint64_t);
    p->samplerCaptureReplayDescriptorDataSize = sizeof(uint64_t);

    p->samplerDescriptorSize = BW_SAMPLER_DESCRIPTOR_B;
    p->combinedImageSamplerDescriptorSize = BW_IMAGE_DESCRIPTOR_B + BW_SAMPLER_DESCRIPTOR_B;
    p->sampledImageDescriptorSize = BW_IMAGE_DESCRIPTOR_B;
    p->storageImageDescriptorSize = BW_IMAGE_DESCRIPTOR_B;
    p->inputAttachmentDescriptorSize = BW_IMAGE_DESCRIPTOR_B;
    p->uniformTexelBufferDescriptorSize = BW_TEXEL_BUFFER_DESCRIPTOR_B;
    p->robustUniformTexelBufferDescriptorSize = BW_TEXEL_BUFFER_DESCRIPTOR_B;
    p->storageTexelBufferDescriptorSize = BW_TEXEL_BUFFER_DESCRIPTOR_B;
    p->robustStorageTexelBufferDescriptorSize = BW_TEXEL_BUFFER_DESCRIPTOR_B;
    p->uniformBufferDescriptorSize = BW_BUFFER_DESCRIPTOR_B;
    p->robustUniformBufferDescriptorSize = BW_BUFFER_DESCRIPTOR_B;
    p->storageBufferDescriptorSize = BW_BUFFER_DESCRIPTOR_B;
    p->robustStorageBufferDescriptorSize = BW_BUFFER_DESCRIPTOR_B;
}

static void
set_sampling(struct bw_properties *p)
{
    p->filterMinmaxSingleComponentFormats = true;
    p->filterMinmaxImageComponentMapping = true;
    p->maxCustomBorderColorSamplers = limits.maxSamplerAllocationCount;
    p->depthStencilSwizzleOneSupport = true;
    p->blockTexelViewCompatibleMultipleLayers = true;
    p->maxCombinedImageSamplerDescriptorCount = 1;
}

static void
set_graphics(struct bw_properties *p)
{
    p->pointClippingBehavior = VK_POINT_CLIPPING_BEHAVIOR_ALL_CLIP_PLANES;
    p->maxMultiviewViewCount = BW_MAX_VIEWS;
    p->maxMultiviewInstanceIndex = INT32_MAX;
    p->maxCommandBufferNestingLevel = BW_MAX_NESTING;
    p->maxMultiDrawCount = 2048;
    p->dynamicPrimitiveTopologyUnrestricted = true;
    p->maxVertexAttribDivisor = UINT32_MAX;
    p->framebufferIntegerColorSampleCounts = SAMPLE_COUNTS;
    p->lineSubPixelPrecisionBits = SUBPIXEL_BITS;
    p->provokingVertexModePerPipeline = true;
    p->polygonModePointSize = true;
    p->earlyFragmentMultisampleCoverageAfterSampleCounting = true;
    p->earlyFragmentSampleMaskTestBeforeSampleCounting = true;

    p->supportedStencilResolveModes =
        VK_RESOLVE_MODE_SAMPLE_ZERO_BIT | VK_RESOLVE_MODE_MIN_BIT | VK_RESOLVE_MODE_MAX_BIT;
    p->supportedDepthResolveModes = p->supportedStencilResolveModes | VK_RESOLVE_MODE_AVERAGE_BIT;
    p->independentResolveNone = true;
    p->independentResolve = true;

    p->maxTransformFeedbackStreams = BW_MAX_XFB_STREAMS;
    p->maxTransformFeedbackBuffers = BW_MAX_XFB_BUFFERS;
    p->maxTransformFeedbackBufferSize = UINT32_MAX;
    p->maxTransformFeedbackStreamDataSize = 512;
    p->maxTransformFeedbackBufferDataSize = 512;
    p->maxTransformFeedbackBufferDataStride = 2048;
    p->transformFeedbackQueries = true;
    p->transformFeedbackStreamsLinesTriangles = true;
    p->transformFeedbackRasterizationStreamSelect = true;
    p->transformFeedbackDraw = true;
    p->transformFeedbackPreservesTriangleFanProvokingVertex = true;
}

void
bw_get_properties(uint32_t index, struct bw_properties *properties)
{
    *properties = (struct bw_properties){.core.limits = limits};
    set_identity(properties, index);
    set_memory(properties);
    set_shaders(properties);
    set_descriptors(properties);
    set_descriptor_buffers(properties);
    set_sampling(properties);
    set_graphics(properties);
}
