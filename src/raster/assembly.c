#include "raster/assembly.h"

#include <string.h>

#include "raster/indices.h"

/* Primitive i of a run has `size` vertices, and starts `step` after the one before. */
static const struct topology {
    uint8_t size, step;
    uint8_t main_first, main_step; /* the vertices that are not merely adjacent */
} topologies[] = {
    [VK_PRIMITIVE_TOPOLOGY_POINT_LIST] = {1, 1, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST] = {2, 2, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP] = {2, 1, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST] = {3, 3, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP] = {3, 1, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN] = {3, 1, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY] = {4, 4, 1, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY] = {4, 1, 1, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY] = {6, 6, 0, 2},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY] = {6, 2, 0, 2},
};

static struct topology
topology_of(const struct bw_assembler *assembler)
{
    if (assembler->topology < BW_ARRAY_SIZE(topologies))
        return topologies[assembler->topology];
    return (struct topology){assembler->patch_size, assembler->patch_size, 0, 1};
}

unsigned
bw_topology_vertices(VkPrimitiveTopology topology)
{
    if (topology >= BW_ARRAY_SIZE(topologies))
        return 0;
    const unsigned size = topologies[topology].size;
    return size > 3 ? size / 2 : size;
}

static uint32_t
run_length_from(const struct bw_assembler *assembler, uint32_t first)
{
    if (assembler->restart && first < assembler->readable) {
        const uint32_t readable = assembler->readable - first;
        const uint32_t length = BW_SIMD_SELECT(bw_find_restart)(
            assembler->indices + (size_t)first * assembler->index_B, assembler->index_B, readable);
        if (length < readable)
            return length;
    }
    return assembler->count - first;
}

void
bw_assembler_init(struct bw_assembler *assembler, const struct bw_draw *draw, bool keep_adjacency)
{
    const struct bw_graphics_state *state = draw->state;
    *assembler = (struct bw_assembler){
        .count = draw->count,
        .bias = draw->index_B ? (uint32_t)draw->vertex_offset : draw->first,
        .index_B = draw->index_B,
        .topology = state->topology,
        .patch_size = BW_CLAMP(state->patch_control_points, 1, BW_MAX_PATCH_VERTICES),
        .restart = draw->index_B && state->primitive_restart,
        .provoking_last = state->provoking_last,
        .keeps_adjacency = keep_adjacency,
    };
    const unsigned main_vertices = bw_topology_vertices(state->topology);
    assembler->vertex_count =
        keep_adjacency || !main_vertices ? topology_of(assembler).size : main_vertices;

    const struct bw_draw_buffer *buffer = &draw->index_buffer;
    const uint64_t first_B = (uint64_t)draw->first * draw->index_B;
    if (draw->index_B && first_B < buffer->size_B &&
        bw_address_allows(buffer->address, draw->env->is_protected, false)) {
        assembler->indices = bw_address_resolve(buffer->address, draw->env->device_index) + first_B;
        assembler->readable =
            BW_MIN((buffer->size_B - first_B) >> bw_log2(draw->index_B), draw->count);
    }
    assembler->run_length = run_length_from(assembler, 0);
}

static bool
next_run(struct bw_assembler *assembler)
{
    const uint32_t end = assembler->run_first + assembler->run_length;
    if (end == assembler->count)
        return false;
    assembler->run_first = end + 1;
    assembler->run_length = run_length_from(assembler, end + 1);
    assembler->run_primitive = 0;
    return true;
}

static uint32_t
vertex_at(const struct bw_assembler *assembler, uint32_t position)
{
    if (!assembler->index_B)
        return assembler->bias + position;
    if (position >= assembler->readable)
        return assembler->bias;
    if (assembler->index_B == 1)
        return assembler->bias + assembler->indices[position];
    if (assembler->index_B == 2) {
        uint16_t index;
        memcpy(&index, assembler->indices + 2ull * position, sizeof(index));
        return assembler->bias + index;
    }
    uint32_t index;
    memcpy(&index, assembler->indices + 4ull * position, sizeof(index));
    return assembler->bias + index;
}

static void
read_list(const struct bw_assembler *assembler, uint32_t first, uint32_t count, uint32_t *vertices)
{
    uint32_t done = 0;
    if (first < assembler->readable) {
        done = BW_MIN(count, assembler->readable - first);
        BW_SIMD_SELECT(bw_widen_indices)(assembler->indices + (size_t)first * assembler->index_B,
                                         assembler->index_B, done, assembler->bias, vertices);
    }
    for (; done < count; done++)
        vertices[done] = vertex_at(assembler, first + done);
}

/* The positions in the run of the vertices of primitive `i`, with the provoking one first. Returns
 * how far they rotate to make the last vertex provoke instead. */
static unsigned
primitive_positions(const struct bw_assembler *assembler, uint32_t i, uint32_t run_primitives,
                    uint32_t positions[6])
{
    const struct topology topology = topology_of(assembler);
    const uint32_t first = i * topology.step;
    const bool odd = i % 2;
    for (unsigned k = 0; k < topology.size; k++)
        positions[k] = first + k;

    switch (assembler->topology) {
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP:
        positions[1] += odd;
        positions[2] -= odd;
        return odd ? 2 : 0;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN:
        positions[0] = i + 1;
        positions[1] = i + 2;
        positions[2] = 0;
        return 2;
    case VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY:
        positions[odd ? 5 : 1] = i ? first - 2 : 1;
        positions[odd ? 4 : 2] = first + 2;
        positions[3] = first + (i + 1 == run_primitives ? 5 : 6);
        positions[odd ? 2 : 4] = first + 4;
        positions[odd ? 1 : 5] = first + 3;
        return odd ? 4 : 0;
    default:
        return 0;
    }
}

static void
read_primitives(const struct bw_assembler *assembler, uint32_t count, uint32_t run_primitives,
                uint32_t *vertices)
{
    struct topology topology = topology_of(assembler);
    if (topology.step == topology.size && topology.size == assembler->vertex_count) {
        read_list(assembler, assembler->run_first + assembler->run_primitive * topology.size,
                  count * topology.size, vertices);
        return;
    }
    if (assembler->keeps_adjacency) {
        topology.main_first = 0;
        topology.main_step = 1;
    }
    for (uint32_t i = assembler->run_primitive; i < assembler->run_primitive + count; i++) {
        uint32_t positions[6] = {0};
        const unsigned rotation = primitive_positions(assembler, i, run_primitives, positions);
        unsigned k = topology.main_first + (assembler->provoking_last ? rotation : 0);
        for (unsigned n = 0; n < assembler->vertex_count; n++, k += topology.main_step) {
            const uint32_t position = positions[k < topology.size ? k : k - topology.size];
            *vertices++ = vertex_at(assembler, assembler->run_first + position);
        }
    }
}

uint32_t
bw_assemble(struct bw_assembler *assembler, uint32_t max, uint32_t *vertices, bool *continues)
{
    const struct topology topology = topology_of(assembler);
    uint32_t done = 0;
    do {
        const uint32_t length = assembler->run_length;
        const uint32_t in_run =
            length < topology.size ? 0 : (length - topology.size) / topology.step + 1;
        const uint32_t count = BW_MIN(in_run - assembler->run_primitive, max - done);
        if (vertices) {
            read_primitives(assembler, count, in_run,
                            vertices + (size_t)done * assembler->vertex_count);
        }
        for (uint32_t i = 0; continues && i < count; i++)
            continues[done + i] = topology.step < topology.size && assembler->run_primitive + i;
        assembler->run_primitive += count;
        done += count;
    } while (done < max && next_run(assembler));
    assembler->primitive_id += done;
    return done;
}

uint32_t
bw_assembler_vertex_total(const struct bw_assembler *assembler)
{
    struct bw_assembler walker = *assembler;
    walker.run_first = 0;
    walker.run_length = run_length_from(&walker, 0);
    uint32_t total = walker.run_length;
    while (next_run(&walker))
        total += walker.run_length;
    return total;
}
