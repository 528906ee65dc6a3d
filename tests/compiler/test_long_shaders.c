/* Shaders long enough to be cut into several functions. */
#include "support/test.h"

#define STEPS 150
#define INVOCATIONS 64

static uint32_t
model(const uint32_t *in, uint32_t id)
{
    uint32_t x = id, y = in[id];

    for (uint32_t turn = 0; turn <= id % 3; turn++) {
        for (uint32_t step = 0; step < STEPS; step++) {
            x = x * 3 + in[BW_MIN(id + step, 99)] + in[step];
            if (step % 10 == 0 && x % 4 == 1)
                y ^= in[x % 128];
            if (step == STEPS / 2 && x % 5 == 0)
                break;
        }
    }
    return x + y;
}

TEST(values_and_masks_pass_between_the_pieces_of_a_long_shader)
{
    static char source[STEPS * 200];
    struct kit_device *dev = kit_open();
    struct kit_buffer *in = kit_buffer(dev, sizeof(uint32_t[STEPS]), NULL);
    struct kit_buffer *out = kit_buffer(dev, sizeof(uint32_t[INVOCATIONS]), NULL);
    char *end = stpcpy(source, R"(
        layout(local_size_x = 32) in;
        layout(binding = 0) readonly buffer In { uint a[]; };
        layout(binding = 1) buffer Out { uint o[]; };
        void main() {
            uint id = gl_GlobalInvocationID.x, x = id, y = a[id];
            for (uint turn = 0; turn <= id % 3; turn++) {)");

    for (unsigned step = 0; step < STEPS; step++) {
        end += sprintf(end, "x = x * 3 + a[min(id + %u, 99)] + a[%u];\n", step, step);
        if (step % 10 == 0)
            end = stpcpy(end, "if (x % 4 == 1) y ^= a[x % 128];\n");
        if (step == STEPS / 2)
            end = stpcpy(end, "if (x % 5 == 0) continue;\n");
    }
    stpcpy(end, "} o[id] = x + y; }");

    test_random_fill(&(struct test_random){3}, in->data, in->size_B);
    kit_compute(dev, .source = source, .groups = {INVOCATIONS / 32},
                .bindings = {KIT_STORAGE(in), KIT_STORAGE(out)});
    for (uint32_t id = 0; id < INVOCATIONS; id++)
        expect(out->u32[id] == model(in->u32, id), "invocation %u has %#x", id, out->u32[id]);
}
