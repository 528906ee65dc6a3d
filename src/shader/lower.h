/* The steps between SPIR-V and a stage's function, in the order in which they run. Each fails by
 * ir_fail(). */
#pragma once

#include "shader/shader.h"

/* shader/spirv: translates an entry point, with every call inlined. */
void bw_spirv_translate(struct ir_builder *b, const struct bw_shader_source *source,
                        struct bw_shader_info *info);

/* shader/texture: fills the shader's texture slots from its optimised IR. */
void bw_find_texture_slots(struct bw_shader *shader);

/* shader/texture: replaces every IR_IMAGE. */
void bw_lower_images(struct ir_shader *ir, const struct bw_compile_job *job);

/* shader/resources: replaces every IR_DESCRIPTOR, IR_SAMPLER and IR_BUFFER, and adds the checks
 * that the job's flags ask for. */
void bw_lower_descriptors(struct ir_shader *ir, const struct bw_compile_job *job);

/* shader/resources: in the stage's finished function, resolves the base of each IR_MEM_DEVICE
 * access and enforces protection. Runs only with BW_COMPILE_GROUP or BW_COMPILE_PROTECTED. */
void bw_lower_addresses(struct ir_shader *ir, const struct bw_compile_job *job);
