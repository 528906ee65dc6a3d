/* What loads, stores and atomics share: addresses and their bounds.
 *
 * An access has a fast form, taken where a test shows that its shape holds and that all of it is in
 * range, and a general form that goes component by component and lane by lane.
 */
#pragma once

#include "shader/ir/builder.h"
#include "shader/llvm/emit.h"

#define WORD_B 4
#define CHUNK_WORDS 4 /* what one lane moves at most */

struct access {
    const struct ir_instr *base, *offset;
    const struct ir_instr *limit; /* NULL also where the offset is known to be within it */
    unsigned flags;
    bool all_lanes; /* inactive lanes may touch memory too, where they are in range */
    struct ir_shape shape;
    unsigned count;  /* components */
    unsigned size_B; /* of each */
    unsigned total_B;
    ll_type element; /* an integer of that size */
};

struct access describe_access(struct emitter *e, const struct ir_instr *instr, enum ir_type type,
                              unsigned count);

/* The address in the first lane of a run. */
ll_val run_pointer(struct emitter *e, const struct access *a, unsigned index);

/* For a uniform address: that of a component, or `otherwise` where it is out of range. */
ll_val uniform_pointer(struct emitter *e, const struct access *a, unsigned component,
                       ll_val otherwise);

/* Whether the shape holds and every lane has `lane_B` bytes in range. NULL where that is certain.
 * With a varying address, inactive lanes count as having offset 0. */
ll_val test_access(struct emitter *e, const struct access *a, unsigned lane_B);

/* Each lane's address, once that test has passed. */
void lane_pointers(struct emitter *e, const struct access *a, ll_val pointers[BW_MAX_LANES]);

/* A vector of i1: the lanes whose component is in range, or NULL for all. */
ll_val lanes_in_range(struct emitter *e, const struct access *a, unsigned component);

/* For loops over lanes: puts the addresses on the stack, then reads one back. */
ll_val stage_addresses(struct emitter *e, const struct access *a, ll_val offsets);
ll_val staged_pointer(struct emitter *e, const struct access *a, ll_val staged, ll_val lane);
ll_val component_offsets(struct emitter *e, const struct access *a, unsigned component);

/* Where the fallback takes a store's components from and puts a load's, one vector after
 * another. */
ll_val fallback_data(struct emitter *e, const struct access *a, unsigned component);
void call_fallback(struct emitter *e, const struct access *a, bool stores);

/* Transposes each four words of four vectors: between a word of every lane in each vector, and the
 * whole chunk of lanes n, n + 4, n + 8 and n + 12 in vector n. */
void transpose_words(struct ll *ll, ll_val words[CHUNK_WORDS]);

/* Marks a scalar load or store as the access's flags ask. */
ll_val mark_access(const struct access *a, ll_val instruction);
