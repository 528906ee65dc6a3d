#include "raster/indices.h"

#include "raster/vector.h"

#define HASH_BITS 12

BW_TEMPLATE uint32_t
index_at(const uint8_t *from, size_t index_B, size_t position)
{
    if (index_B == 1)
        return from[position];
    if (index_B == 2) {
        uint16_t index;
        memcpy(&index, from + 2 * position, sizeof(index));
        return index;
    }
    uint32_t index;
    memcpy(&index, from + 4 * position, sizeof(index));
    return index;
}

BW_TEMPLATE void
widen(const uint8_t *restrict from, size_t index_B, size_t count, uint32_t bias,
      uint32_t *restrict to)
{
    for (size_t i = 0; i < count; i++)
        to[i] = index_at(from, index_B, i) + bias;
}

void
BW_SIMD(bw_widen_indices)(const uint8_t *from, unsigned index_B, uint32_t count, uint32_t bias,
                          uint32_t *to)
{
    if (index_B == 4)
        widen(from, 4, count, bias, to);
    else if (index_B == 2)
        widen(from, 2, count, bias, to);
    else
        widen(from, 1, count, bias, to);
}

BW_TEMPLATE uint32_t
find_restart(const uint8_t *from, size_t index_B, uint32_t count)
{
    const uint32_t restart = bw_bit_mask(8 * index_B), block = 32;
    uint32_t first = 0;
    for (; count - first >= block; first += block) {
        uint32_t found = 0;
        for (size_t i = 0; i < block; i++)
            found |= index_at(from, index_B, first + i) == restart;
        if (found)
            break;
    }
    while (first < count && index_at(from, index_B, first) != restart)
        first++;
    return first;
}

uint32_t
BW_SIMD(bw_find_restart)(const uint8_t *from, unsigned index_B, uint32_t count)
{
    if (index_B == 4)
        return find_restart(from, 4, count);
    return index_B == 2 ? find_restart(from, 2, count) : find_restart(from, 1, count);
}

/* A stale entry of the table fails the comparison, so the table needs no clearing. */
static uint32_t
reuse_scattered(uint32_t *indices, size_t count, uint32_t stride_B, uint32_t *vertices,
                uint16_t *places)
{
    uint32_t vertex_count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t index = indices[i];
        uint16_t *entry = &places[index * 0x9e3779b1u >> (32 - HASH_BITS)];
        vertices[vertex_count] = index;
        uint32_t place = BW_MIN(*entry, vertex_count);
        place = vertices[place] == index ? place : vertex_count;
        vertex_count += place == vertex_count;
        *entry = place;
        indices[i] = place * stride_B;
    }
    return vertex_count;
}

/* A vertex that no index names is never shaded: its data may be anything. */
static uint32_t
reuse_range(uint32_t *restrict indices, size_t count, uint32_t lowest, uint32_t range,
            uint32_t stride_B, uint32_t *restrict vertices, struct bw_reuse_tables *restrict tables)
{
    memset(tables->used, 0, range);
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        tables->used[indices[i] - lowest] = 1;

    if (!memchr(tables->used, 0, range)) {
        for (uint32_t i = 0; i < range; i++)
            vertices[i] = lowest + i;
        for (size_t i = 0; i < count; i++)
            indices[i] = (indices[i] - lowest) * stride_B;
        return range;
    }

    uint32_t vertex_count = 0;
    for (uint32_t i = 0; i < range; i++) {
        tables->places[i] = vertex_count;
        vertices[vertex_count] = lowest + i;
        vertex_count += tables->used[i];
    }
    for (size_t i = 0; i < count; i++)
        indices[i] = tables->places[indices[i] - lowest] * stride_B;
    return vertex_count;
}

uint32_t
BW_SIMD(bw_reuse_indices)(uint32_t *indices, uint32_t count, uint32_t stride_B, uint32_t *vertices,
                          struct bw_reuse_tables *tables)
{
    uint32_t lowest = UINT32_MAX, highest = 0;
    for (size_t i = 0; i < count; i++) {
        lowest = BW_MIN(lowest, indices[i]);
        highest = BW_MAX(highest, indices[i]);
    }
    if (!count || highest - lowest >= BW_MIN(4 * count, BW_REUSE_RANGE))
        return reuse_scattered(indices, count, stride_B, vertices, tables->places);
    return reuse_range(indices, count, lowest, highest - lowest + 1, stride_B, vertices, tables);
}
