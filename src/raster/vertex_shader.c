#include "raster/vertex_shader.h"

#include "format/format.h"
#include "pipeline/program.h"
#include "shader/texture/texel.h"

static const uint32_t zeros[BW_MAX_TEXEL_WORDS];

void
bw_vertex_key_init(struct bw_vertex_key *key, const struct bw_vertex_input *input,
                   const struct bw_shader_info *info, const struct bw_vertex_layout *layout)
{
    *key = (struct bw_vertex_key){.layout = *layout};
    bw_foreach_bit(location, input->attribute_mask) {
        const struct bw_vertex_attribute *attribute = &input->attributes[location];
        const struct bw_format *format = bw_format_get(attribute->format);
        const bool is_read = info->inputs[location / 8] >> location % 8 * 4 & 15;
        if (!is_read || !format || format->encoding > BW_ENCODING_SHARED_EXPONENT ||
            attribute->binding >= BW_MAX_VERTEX_BINDINGS)
            continue;
        key->formats[location] = bw_format_id(format);
        key->instanced_mask |= (input->instanced_mask >> attribute->binding & 1) << location;
    }
}

static struct bw_vertex_source
make_source(const struct bw_draw *draw, unsigned location, uint32_t element_B)
{
    const struct bw_vertex_input *input = &draw->state->vertex_input;
    const struct bw_vertex_attribute *attribute = &input->attributes[location];
    const struct bw_draw_buffer *buffer = &draw->vertex_buffers[attribute->binding];
    const uint64_t first_end_B = (uint64_t)attribute->offset_B + element_B;
    if (first_end_B > buffer->size_B ||
        !bw_address_allows(buffer->address, draw->env->is_protected, false))
        return (struct bw_vertex_source){.data = (const uint8_t *)zeros};

    const uint32_t stride_B = draw->state->vertex_strides_B[attribute->binding];
    const uint32_t rest_B = BW_MIN(buffer->size_B - first_end_B, INT32_MAX - sizeof(zeros));
    return (struct bw_vertex_source){
        .data = bw_address_resolve(buffer->address, draw->env->device_index) + attribute->offset_B,
        .stride_B = stride_B,
        .count = stride_B ? rest_B / stride_B + 1 : UINT32_MAX,
        .divisor = input->divisors[attribute->binding],
    };
}

uint32_t
bw_vertex_sources_init(struct bw_vertex_source *sources, const struct bw_vertex_key *key,
                       const struct bw_draw *draw)
{
    uint32_t count = 0;
    bw_foreach_bit(location, draw->state->vertex_input.attribute_mask) {
        const struct bw_format *format = bw_format_from_id(key->formats[location]);
        if (format) {
            sources[location] = make_source(draw, location, format->block_B);
            count = location + 1;
        }
    }
    return count;
}

struct bw_vertex_args
bw_vertex_args_of(const struct bw_draw *draw, const struct bw_vertex_source *sources)
{
    return (struct bw_vertex_args){
        .sources = sources,
        .base_vertex = draw->index_B ? (uint32_t)draw->vertex_offset : draw->first,
        .base_instance = draw->first_instance,
        .draw_index = draw->draw_index,
    };
}

bool
bw_vertex_shader_init(struct bw_vertex_shader *shader, const struct bw_draw *draw,
                      const struct bw_vertex_layout *layout)
{
    struct bw_program *program = draw->pipeline->programs[BW_STAGE_VERTEX];
    if (!program)
        return false;
    struct bw_vertex_key key;
    bw_vertex_key_init(&key, &draw->state->vertex_input, bw_program_info(program), layout);
    bw_vertex_sources_init(shader->sources, &key, draw);
    shader->code = bw_program_get(program, &bw_vertex_stage, &key, sizeof(key), draw->env);
    return shader->code;
}

void
bw_shade_vertices(const struct bw_vertex_shader *shader, const struct bw_draw *draw,
                  uint32_t instance, uint32_t view, uint32_t *indices, uint32_t count,
                  void *vertices, void *scratch)
{
    struct bw_vertex_args args = bw_vertex_args_of(draw, shader->sources);
    args.instance = instance;
    args.view_index = draw->pipeline->view_index_from_device ? draw->env->device_index : view;
    bw_pad_lanes(indices, count);
    shader->code->entry(draw->env, scratch, (uintptr_t)&args, (uintptr_t)indices, count,
                        (uintptr_t)vertices);
}
