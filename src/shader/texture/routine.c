/* Both sides of a call to a texture routine. Operands and results pass through scratch memory. */
#include "shader/texture/routine.h"

#include "shader/resources/runtime.h"
#include "shader/texture/texture.h"

struct call {
    uint64_t src[IR_IMAGE_SRC_COUNT][BW_LANES]; /* 32-bit values fill half of their arrays */
    uint64_t results[IR_IMAGE_RESULT_COUNT][BW_LANES];
    uint8_t scratch[BW_TEXTURE_ROUTINE_SCRATCH_B];
    struct bw_texture_routine_key key;
};

#define ARRAY_B (BW_LANES * sizeof(uint64_t))
#define SRC_B(i) (offsetof(struct call, src) + (i) * ARRAY_B)
#define RESULT_B(i) (offsetof(struct call, results) + (i) * ARRAY_B)

/* The routine's own arguments. */
enum {
    ARG_CALL = BW_ARG_A,
    ARG_IMAGE = BW_ARG_B,
    ARG_SAMPLER = BW_ARG_C,
    ARG_LANES = BW_ARG_D,
};

static const enum ir_type source_types[4] = {IR_VOID, IR_I32, IR_F32, IR_I64};
_Static_assert(2 * IR_IMAGE_SRC_COUNT <= 64, "the key has two bits for each source");

static void
build_routine(struct ir_builder *b, const struct ir_shader *body, const struct bw_shader_info *info,
              const void *data)
{
    const struct bw_texture_routine_key *key = data;
    ir_val call = ir_arg(b, ARG_CALL);
    ir_val src[IR_IMAGE_SRC_COUNT] = {ir_arg(b, ARG_IMAGE), ir_arg(b, ARG_SAMPLER)};
    for (unsigned i = IR_IMAGE_SRC_COORD; i < IR_IMAGE_SRC_COUNT; i++) {
        const enum ir_type type = source_types[key->sources >> 2 * i & 3];
        if (type != IR_VOID)
            src[i] = ir_load(b, type, bw_lane_address(b, call, SRC_B(i), type));
    }

    ir_val lanes = ir_ushr(b, ir_u2u(b, IR_I32, ir_arg(b, ARG_LANES)), ir_lane(b));
    ir_push_if(b, ir_ine_i(b, ir_and_i(b, lanes, 1), 0));
    uint32_t decode_scratch_B = 0;
    struct bw_texture t = {
        .b = b,
        .op.bits = key->op,
        .image.bits = key->state.image,
        .sampler.bits = key->state.sampler,
        .src = src,
        .decode_scratch_B = &decode_scratch_B,
    };
    ir_val results[IR_IMAGE_RESULT_COUNT];
    bw_emit_texture(&t, results);
    results[IR_IMAGE_RESIDENT] = ir_u2u(b, IR_I32, results[IR_IMAGE_RESIDENT]);
    for (unsigned i = 0; i < IR_IMAGE_RESULT_COUNT; i++)
        ir_store(b, bw_lane_address(b, call, RESULT_B(i), results[i]->type), results[i]);
    ir_pop(b);
}

const struct bw_stage bw_texture_routine_stage = {.name = "texture", .build = build_routine};

static void
store_key_field(struct ir_builder *b, ir_val call, size_t offset_B, ir_val value)
{
    ir_val at_B = ir_i32(b, offsetof(struct call, key) + offset_B);
    ir_store(b, (struct ir_address){call, at_B, .flags = IR_MEM_LOCAL | IR_MEM_SAFE}, value);
}

static void
store_operands(struct ir_builder *b, ir_val call, union ir_image_op op, const ir_val *src)
{
    uint64_t sources = 0;
    for (unsigned i = IR_IMAGE_SRC_COORD; i < IR_IMAGE_SRC_COUNT; i++) {
        for (uint64_t code = 1; code < BW_ARRAY_SIZE(source_types) && src[i]; code++)
            sources |= source_types[code] == src[i]->type ? code << 2 * i : 0;
        if (src[i])
            ir_store(b, bw_lane_address(b, call, SRC_B(i), src[i]->type), src[i]);
    }
    op.format = SpvImageFormatUnknown; /* it makes no difference to the code */
    store_key_field(b, call, offsetof(struct bw_texture_routine_key, op), ir_i64(b, op.bits));
    store_key_field(b, call, offsetof(struct bw_texture_routine_key, sources), ir_i64(b, sources));
}

/* For uniform descriptors. Without a routine the device is lost, and results do not matter. */
static void
call_routine(struct ir_builder *b, ir_val call, ir_val image, ir_val sampler, ir_val lanes)
{
    ir_val sampler_state = sampler ? ir_load_field(b, IR_I64, sampler, 0) : ir_i64(b, 0);
    store_key_field(b, call, offsetof(struct bw_texture_routine_key, state.image),
                    ir_load_field(b, IR_I64, image, 0));
    store_key_field(b, call, offsetof(struct bw_texture_routine_key, state.sampler), sampler_state);

    ir_val env = ir_arg(b, BW_ARG_ENV);
    ir_val find = ir_runtime_field(b, texture_routine);
    ir_val routine =
        ir_call(b, find, (ir_val[]){env, ir_iadd_i(b, call, offsetof(struct call, key))}, 2);
    ir_push_if(b, ir_ine_i(b, routine, 0));
    const ir_val args[BW_ARG_COUNT] = {
        [BW_ARG_ENV] = env,
        [BW_ARG_SCRATCH] = ir_iadd_i(b, call, offsetof(struct call, scratch)),
        [ARG_CALL] = call,
        [ARG_IMAGE] = image,
        [ARG_SAMPLER] = sampler ? sampler : image,
        [ARG_LANES] = lanes,
    };
    ir_call(b, routine, args, BW_ARG_COUNT);
    ir_pop(b);
}

void
bw_call_texture_routine(struct ir_builder *b, union ir_image_op op, const ir_val *src,
                        ir_val is_wanted, uint32_t *scratch_B,
                        ir_val results[IR_IMAGE_RESULT_COUNT])
{
    ir_val call = bw_shared_scratch(b, scratch_B, sizeof(struct call));
    store_operands(b, call, op, src);

    const ir_var waiting = ir_variable(b, ir_ballot(b, is_wanted));
    ir_val loop = ir_push_loop(b);
    ir_val left = ir_get(b, waiting);
    ir_break_if(b, ir_ieq_i(b, left, 0), loop);
    ir_val descriptors[2] = {0}, is_same = is_wanted;
    for (unsigned i = IR_IMAGE_SRC_IMAGE; i <= IR_IMAGE_SRC_SAMPLER && src[i]; i++) {
        descriptors[i] = ir_shuffle(b, src[i], ir_ctz(b, left));
        is_same = ir_and(b, is_same, ir_ieq(b, src[i], descriptors[i]));
    }
    ir_val lanes = ir_ballot(b, is_same);
    call_routine(b, call, descriptors[IR_IMAGE_SRC_IMAGE], descriptors[IR_IMAGE_SRC_SAMPLER],
                 lanes);
    ir_set(b, waiting, ir_and(b, left, ir_not(b, lanes)));
    ir_pop(b);

    for (unsigned i = 0; i < IR_IMAGE_RESULT_COUNT; i++) {
        const enum ir_type type = i == IR_IMAGE_RESIDENT ? IR_I32 : bw_result_type(op);
        results[i] = ir_load(b, type, bw_lane_address(b, call, RESULT_B(i), type));
    }
    results[IR_IMAGE_RESIDENT] = ir_ine_i(b, results[IR_IMAGE_RESIDENT], 0);
}
