#include "cmd/transfer/mix.h"

#include <string.h>

#include "format/convert.h"
#include "pipeline/programs.h"

#define SPAN_PX 256
#define MIN_COMPILED_PX (256u << 10) /* less is done long before a compile would be */
#define CODE_SCRATCH_B 4096

void
bw_mixer_init(struct bw_mixer *mixer, const struct bw_exec *exec, const struct bw_format *from,
              const struct bw_format *to, enum bw_mix_mode mode, uint64_t work_px)
{
    *mixer = (struct bw_mixer){
        .from = from, .to = to, .mode = mode, .env.runtime = exec->device->runtime};

    /* Generated code wraps integers, where a blit clamps them. */
    if (work_px < MIN_COMPILED_PX || bw_format_is_integer(from) || bw_format_is_integer(to))
        return;

    const struct bw_mix_key key = {bw_format_id(from), bw_format_id(to), mode};
    const struct bw_code *code =
        bw_optional_routine(exec->device, &bw_mix_stage, &key, sizeof(key));
    if (code && code->scratch_B <= CODE_SCRATCH_B)
        mixer->code = code;
}

static void
add_input(const struct bw_mixer *mixer, VkClearColorValue *sums, const struct bw_mix_input *input,
          size_t first, uint32_t count)
{
    VkClearColorValue texels[SPAN_PX];
    bw_unpack_row(mixer->from, input->texels + first * mixer->from->block_B, texels, count);

    for (uint32_t i = 0; i < count; i++) {
        const float weight =
            input->weight * (mixer->mode == BW_MIX_COLUMNS ? input->column_weights[first + i] : 1);
        if (weight == 0)
            continue;
        for (unsigned channel = 0; channel < 4; channel++)
            sums[i].float32[channel] += texels[i].float32[channel] * weight;
    }
}

static void
mix_span(const struct bw_mixer *mixer, uint8_t *dst, const struct bw_mix_input *inputs,
         uint32_t input_count, size_t first, uint32_t count)
{
    VkClearColorValue sums[SPAN_PX];

    if (mixer->mode == BW_MIX_CONVERT) {
        bw_unpack_row(mixer->from, inputs->texels + first * mixer->from->block_B, sums, count);
    } else {
        memset(sums, 0, count * sizeof(*sums));
        for (uint32_t i = 0; i < input_count; i++)
            add_input(mixer, sums, &inputs[i], first, count);
    }
    bw_pack_row(mixer->to, sums, dst + first * mixer->to->block_B, count);
}

void
bw_mix(const struct bw_mixer *mixer, uint8_t *dst, const struct bw_mix_input *inputs,
       uint32_t input_count, uint32_t count)
{
    if (mixer->code && count >= BW_LANES) {
        _Alignas(64) uint8_t scratch[CODE_SCRATCH_B];
        mixer->code->entry(&mixer->env, scratch, (uintptr_t)dst, (uintptr_t)inputs, input_count,
                           count);
        return;
    }
    for (uint32_t first = 0; first < count; first += SPAN_PX)
        mix_span(mixer, dst, inputs, input_count, first, BW_MIN(count - first, SPAN_PX));
}
