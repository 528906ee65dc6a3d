/* The fixed-function tessellator: levels in, a mesh over the domain out. Pure, so thread-safe. */
#pragma once

#include <spirv/unified1/spirv.h>

#include "shader/geometry/stages.h"

#define BW_MAX_TESS_VERTICES ((BW_MAX_TESS_LEVEL + 1) * (BW_MAX_TESS_LEVEL + 1))
#define BW_MAX_TESS_TRIANGLES (2 * BW_MAX_TESS_LEVEL * BW_MAX_TESS_LEVEL)

struct bw_tess_mode {
    SpvExecutionMode domain, spacing;
    bool point_mode;
    bool negative_area; /* of triangles, in (u, v) */
};

struct bw_tess_levels {
    float outer[4], inner[2];
};

/* Coordinates are multiples of 2^-24, so that 1 - u and 1 - u - v are exact. */
struct bw_tess_mesh {
    uint32_t vertex_count, index_count;
    float u[BW_MAX_TESS_VERTICES + BW_LANES], v[BW_MAX_TESS_VERTICES + BW_LANES];
    uint16_t indices[3 * BW_MAX_TESS_TRIANGLES]; /* a list of points, lines or triangles */
};

/* Vertices in each primitive that a mode makes. */
static inline unsigned
bw_tess_primitive_size(const struct bw_tess_mode *mode)
{
    return mode->point_mode ? 1 : mode->domain == SpvExecutionModeIsolines ? 2 : 3;
}

/* Any levels will do, NaN included. A discarded patch gives an empty mesh. */
void bw_tessellate(const struct bw_tess_mode *mode, const struct bw_tess_levels *levels,
                   struct bw_tess_mesh *mesh);
