/* The machinery under rewrite.h, for passes that reshape control flow.
 *
 * A plain copy already drops dead code, unused results, constant branches and needless blocks.
 */
#pragma once

#include "shader/ir/internal.h"
#include "shader/ir/rewrite.h"

struct ir_copier {
    struct ir_builder *b;
    const struct ir_shader *source;
    const bool *live; /* by source id */
    ir_val *map;      /* by source id. A construct maps to NULL while it is being dissolved. */
    uint32_t *vars;   /* by source index: the new index plus one, once it is used */

    /* Sees each live instruction first, and returns whether it has dealt with it. */
    bool (*intercept)(struct ir_copier *c, const struct ir_instr *instr);
    ir_lower_fn lower;
    void *data;
};

/* Starts replacing a shader's body: `c->source` is the old one, and `b` builds the new. */
void ir_copier_begin(struct ir_copier *c, struct ir_builder *b, struct ir_shader *shader);
void ir_copier_end(struct ir_copier *c);

/* What a source value has become. */
ir_val ir_copier_value(struct ir_copier *c, const struct ir_instr *value);

void ir_copier_list(struct ir_copier *c, const struct ir_list *list);

/* Copies from `first` up to but not including `end`. */
void ir_copier_range(struct ir_copier *c, const struct ir_instr *first, const struct ir_instr *end);

/* Copies one instruction, without offering it to `intercept`. */
void ir_copier_instr(struct ir_copier *c, const struct ir_instr *instr);

/* Maps the live results of `instr` to those of its copy, which has just been closed. */
void ir_copier_map_results(struct ir_copier *c, const struct ir_instr *instr, ir_val copy);
