/* Compute results do not depend on the number of threads, the vector width or the cache. */
#include "api/common.h"

#define GROUPS 256
#define WORDS (GROUPS * 64)

struct outcome {
    const char *settings[3];
    float values[WORDS];
};

static void
compute(void *data)
{
    struct outcome *outcome = data;
    struct kit_device *dev =
        kit_open(.no_validation = true,
                 .settings = {outcome->settings[0], outcome->settings[1], outcome->settings[2]});
    struct kit_buffer *values = kit_buffer(dev, sizeof(outcome->values), NULL);
    struct test_random random = {1};
    for (unsigned i = 0; i < WORDS; i++)
        values->f32[i] = test_random_float(&random, 0.01f, 4);

    kit_compute(dev, .groups = {GROUPS}, .bindings = {KIT_STORAGE(values)}, .source = R"(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Values { float values[]; };
        shared float neighbours[64];
        void main() {
            float x = values[gl_GlobalInvocationID.x];
            for (int i = int(x * 8); i < 40; i++)
                x = 0.5 + abs(sin(x * 3.7) * exp(-x) + inversesqrt(x) * log(x + 2) - atan(x) / 3);
            neighbours[gl_LocalInvocationID.x] = subgroupInclusiveAdd(x) * 1e-38 * 1e37;
            barrier();
            values[gl_GlobalInvocationID.x] = pow(x, 1.3) + neighbours[63 - gl_LocalInvocationID.x];
        })");
    memcpy(outcome->values, values->data, sizeof(outcome->values));
}

TEST(compute_gives_the_same_bits_under_any_setting)
{
    /* The third run finds the second's code in the disk cache. */
    static struct outcome outcomes[] = {
        {{"BINDWEED_THREADS=1", "BINDWEED_ISA=avx2", "BINDWEED_CACHE=off"}},
        {{"BINDWEED_THREADS=2", "BINDWEED_ISA=avx512", "BINDWEED_CACHE=on"}},
        {{"BINDWEED_THREADS=7", "BINDWEED_ISA=avx512", "BINDWEED_CACHE=on"}},
    };
    for (size_t i = 0; i < BW_ARRAY_SIZE(outcomes); i++)
        test_in_child(compute, &outcomes[i], sizeof(outcomes[i]));

    ck_assert(isnormal(outcomes[0].values[0]) && outcomes[0].values[0] != outcomes[0].values[1]);
    for (size_t i = 1; i < BW_ARRAY_SIZE(outcomes); i++)
        expect_bytes(outcomes[i].values, outcomes[0].values, sizeof(outcomes[0].values), 0);
}
