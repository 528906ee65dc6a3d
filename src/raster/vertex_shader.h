/* Running a draw's vertex shader. */
#pragma once

#include "raster/raster.h"
#include "shader/stages/vertex.h"

/* The code and the vertex buffers of one draw. Read-only once made. */
struct bw_vertex_shader {
    const struct bw_code *code;
    struct bw_vertex_source sources[BW_MAX_VERTEX_ATTRIBUTES];
};

/* Returns false where there is no code, and so nothing to draw. */
bool bw_vertex_shader_init(struct bw_vertex_shader *shader, const struct bw_draw *draw,
                           const struct bw_vertex_layout *layout);

/* Shades `count` vertices of one instance, counted from 0, on any thread. Both `indices` and
 * `vertices` have room for `count` rounded up to BW_LANES, and that padding is overwritten.
 * `scratch` is as in bw_entry_fn, for `shader->code`. */
void bw_shade_vertices(const struct bw_vertex_shader *shader, const struct bw_draw *draw,
                       uint32_t instance, uint32_t view, uint32_t *indices, uint32_t count,
                       void *vertices, void *scratch);

/* The parts of the above, for callers that keep what did not change. */
void bw_vertex_key_init(struct bw_vertex_key *key, const struct bw_vertex_input *input,
                        const struct bw_shader_info *info, const struct bw_vertex_layout *layout);

/* Fills the sources up to the highest location that `key` has, and returns their count. */
uint32_t bw_vertex_sources_init(struct bw_vertex_source *sources, const struct bw_vertex_key *key,
                                const struct bw_draw *draw);

/* With instance 0 and view 0. */
struct bw_vertex_args bw_vertex_args_of(const struct bw_draw *draw,
                                        const struct bw_vertex_source *sources);

/* Repeats the last word up to a multiple of BW_LANES. */
static inline void
bw_pad_lanes(uint32_t *words, uint32_t count)
{
    for (uint32_t i = count; i % BW_LANES; i++)
        words[i] = words[count - 1];
}
