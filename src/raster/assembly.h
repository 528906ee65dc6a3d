/* Input assembly: a draw's indices become a list of primitives. */
#pragma once

#include "raster/raster.h"

/* A place in one instance of a draw. Plain data: a copy goes on from the same place, on any
 * thread. */
struct bw_assembler {
    const uint8_t *indices; /* from the draw's first */
    uint32_t readable;      /* indices beyond these read as 0 */
    uint32_t count;
    uint32_t bias;      /* added to each index, or to each position where there are none */
    uint32_t run_first; /* the run of vertices between two restarts */
    uint32_t run_length;
    uint32_t run_primitive; /* the next one, counted within the run */
    uint32_t primitive_id;  /* the next one, counted within the instance */
    uint8_t index_B;
    uint8_t topology;
    uint8_t vertex_count; /* that each primitive yields */
    uint8_t patch_size;
    bool restart, provoking_last, keeps_adjacency;
};

/* Without `keep_adjacency`, the adjacent vertices of such topologies are left out. */
void bw_assembler_init(struct bw_assembler *assembler, const struct bw_draw *draw,
                       bool keep_adjacency);

/* Moves past the next primitives, at most `max`, and returns how many there were.
 *
 * `vertices`, unless NULL, gets `vertex_count` vertex indices for each, in the order that the
 * specification gives for the provoking vertex mode: that vertex is the first or the last.
 * `continues`, unless NULL, gets for each whether it goes on with the strip of the one before. */
uint32_t bw_assemble(struct bw_assembler *assembler, uint32_t max, uint32_t *vertices,
                     bool *continues);

/* The draw's vertices, restart indices aside. */
uint32_t bw_assembler_vertex_total(const struct bw_assembler *assembler);

/* The vertices of each primitive, adjacent ones aside; 0 for patches. */
unsigned bw_topology_vertices(VkPrimitiveTopology topology);
