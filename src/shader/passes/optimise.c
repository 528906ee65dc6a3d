#include "shader/ir/rewrite.h"
#include "shader/passes/passes.h"
#include "util/settings.h"

#define MAX_ROUNDS 5 /* each unrolls one more level of a loop nest */

void
ir_after_pass(const struct ir_shader *shader, const char *pass)
{
    if (bw_settings()->dump & BW_DUMP_PASSES) {
        ir_print(shader, pass);
        ir_validate(shader, pass);
    }
}

void
ir_optimise(struct ir_shader *shader)
{
    /* SSA construction keeps all control flow; a plain copy then brings loop exits to the top. */
    ir_build_ssa(shader);
    ir_rewrite(shader, NULL, NULL);

    for (unsigned round = 0; round < MAX_ROUNDS && ir_straighten(shader); round++)
        ir_build_ssa(shader);
    ir_build_ssa(shader);
}
