/* Any bytes as a SPIR-V module, through the front end and the passes that follow it. */
#include "shader/shader.h"

#include <spirv/unified1/spirv.h>
#include <stdlib.h>
#include <string.h>

#define HEADER_WORDS 5

size_t LLVMFuzzerMutate(uint8_t *data, size_t size_B, size_t capacity_B);

/* The start of the instruction after the one at `at`, or `count` if there is none. */
static size_t
next_instruction(const uint32_t *words, size_t count, size_t at)
{
    const size_t length = words[at] >> SpvWordCountShift;
    return length ? BW_MIN(at + length, count) : count;
}

static VkShaderStageFlagBits
first_stage(const uint32_t *words, size_t count)
{
    for (size_t at = HEADER_WORDS; at + 1 < count; at = next_instruction(words, count, at)) {
        /* Vulkan's stage bits are in the order of SPIR-V's execution models. */
        if ((words[at] & SpvOpCodeMask) == SpvOpEntryPoint &&
            words[at + 1] <= SpvExecutionModelGLCompute)
            return 1u << words[at + 1];
    }
    return VK_SHADER_STAGE_COMPUTE_BIT;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    const size_t count = size_B / sizeof(uint32_t);
    uint32_t *words = count ? malloc(count * sizeof(uint32_t)) : NULL;
    if (!words)
        return 0;
    memcpy(words, data, count * sizeof(uint32_t));

    const struct bw_shader_source source = {words, count, first_stage(words, count), "main"};
    struct bw_shader *shader;
    struct bw_error error = {0};
    if (bw_shader_create(&source, &shader, &error) == VK_SUCCESS)
        bw_shader_destroy(shader);
    free(words);
    return 0;
}

static size_t
random_instruction(const uint32_t *words, size_t count, unsigned *seed)
{
    const size_t goal = HEADER_WORDS + rand_r(seed) % (count - HEADER_WORDS);
    size_t at = HEADER_WORDS;
    while (next_instruction(words, count, at) <= goal)
        at = next_instruction(words, count, at);
    return at;
}

/* Most changes to bytes break the framing, and the front end stops at once. These keep it. */
size_t
LLVMFuzzerCustomMutator(uint8_t *data, size_t size_B, size_t capacity_B, unsigned seed)
{
    uint32_t *words = (uint32_t *)data;
    const size_t count = size_B / sizeof(uint32_t);
    if (count <= HEADER_WORDS || rand_r(&seed) % 8 == 0)
        return LLVMFuzzerMutate(data, size_B, capacity_B);

    const size_t at = random_instruction(words, count, &seed);
    const size_t length = next_instruction(words, count, at) - at;
    const size_t other = random_instruction(words, count, &seed);
    const size_t other_length = next_instruction(words, count, other) - other;
    uint32_t *operand = &words[at + (length > 1 ? 1 + rand_r(&seed) % (length - 1) : 0)];

    switch (rand_r(&seed) % 6) {
    case 0: /* Remove the instruction. */
        memmove(&words[at], &words[at + length], (count - at - length) * sizeof(uint32_t));
        return (count - length) * sizeof(uint32_t);
    case 1: /* Change its opcode to one that is near another instruction's. */
        words[at] =
            (words[at] & ~SpvOpCodeMask) | ((words[other] + rand_r(&seed) % 9 - 4) & SpvOpCodeMask);
        break;
    case 2:
        *operand += rand_r(&seed) % 9 - 4;
        break;
    case 3:
        LLVMFuzzerMutate((uint8_t *)operand, sizeof(*operand), sizeof(*operand));
        break;
    default: /* Borrow an operand, which is most often an ID. */
        *operand = words[other + rand_r(&seed) % other_length];
    }
    return size_B;
}
