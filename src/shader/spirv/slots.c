/* Lays inputs and outputs out in slots, by their locations and built-ins. */
#include "shader/spirv/pointer.h"

enum {
    VS = VK_SHADER_STAGE_VERTEX_BIT,
    TCS = VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
    TES = VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
    GS = VK_SHADER_STAGE_GEOMETRY_BIT,
    FS = VK_SHADER_STAGE_FRAGMENT_BIT,
    CS = VK_SHADER_STAGE_COMPUTE_BIT,
    ARRAYED = TCS | TES | GS, /* whose inputs are per vertex */
    PRE_RASTER = VS | ARRAYED,
    GRAPHICS = PRE_RASTER | FS,
    ALL = GRAPHICS | CS,
};

/* A built-in in some stages. Without a slot, it is a system value. */
static const struct builtin {
    SpvBuiltIn builtin;
    uint8_t inputs, outputs; /* stages */
    enum ir_type type;
    uint8_t count;
    uint16_t slot;
} builtins[] = {
    {SpvBuiltInPosition, ARRAYED, PRE_RASTER, IR_F32, 4, BW_SLOT_POSITION},
    {SpvBuiltInPointSize, ARRAYED, PRE_RASTER, IR_F32, 1, BW_SLOT_POINT_SIZE},
    {SpvBuiltInClipDistance, ARRAYED | FS, PRE_RASTER, IR_F32, BW_MAX_CLIP_CULL_DISTANCES,
     BW_SLOT_CLIP_DISTANCE},
    {SpvBuiltInCullDistance, ARRAYED | FS, PRE_RASTER, IR_F32, BW_MAX_CLIP_CULL_DISTANCES,
     BW_SLOT_CULL_DISTANCE},
    {SpvBuiltInLayer, FS, PRE_RASTER, IR_I32, 1, BW_SLOT_LAYER},
    {SpvBuiltInViewportIndex, FS, PRE_RASTER, IR_I32, 1, BW_SLOT_VIEWPORT},
    {SpvBuiltInPrimitiveId, FS, GS, IR_I32, 1, BW_SLOT_PRIMITIVE_ID},
    {SpvBuiltInTessLevelOuter, TES, TCS, IR_F32, 4, BW_SLOT_TESS_OUTER},
    {SpvBuiltInTessLevelInner, TES, TCS, IR_F32, 2, BW_SLOT_TESS_INNER},
    {SpvBuiltInFragDepth, 0, FS, IR_F32, 1, BW_SLOT_FRAG_DEPTH},
    {SpvBuiltInSampleMask, 0, FS, IR_I32, 1, BW_SLOT_SAMPLE_MASK},
    {SpvBuiltInFragStencilRefEXT, 0, FS, IR_I32, 1, BW_SLOT_STENCIL_REF},

    {SpvBuiltInVertexIndex, VS, 0, IR_I32, 1},
    {SpvBuiltInInstanceIndex, VS, 0, IR_I32, 1},
    {SpvBuiltInBaseVertex, VS, 0, IR_I32, 1},
    {SpvBuiltInBaseInstance, VS, 0, IR_I32, 1},
    {SpvBuiltInDrawIndex, VS, 0, IR_I32, 1},
    {SpvBuiltInPrimitiveId, ARRAYED, 0, IR_I32, 1},
    {SpvBuiltInInvocationId, TCS | GS, 0, IR_I32, 1},
    {SpvBuiltInPatchVertices, TCS | TES, 0, IR_I32, 1},
    {SpvBuiltInTessCoord, TES, 0, IR_F32, 3},
    {SpvBuiltInFragCoord, FS, 0, IR_F32, 4},
    {SpvBuiltInPointCoord, FS, 0, IR_F32, 2},
    {SpvBuiltInFrontFacing, FS, 0, IR_BOOL, 1},
    {SpvBuiltInHelperInvocation, FS, 0, IR_BOOL, 1},
    {SpvBuiltInSampleId, FS, 0, IR_I32, 1},
    {SpvBuiltInSamplePosition, FS, 0, IR_F32, 2},
    {SpvBuiltInSampleMask, FS, 0, IR_I32, 1},
    {SpvBuiltInViewIndex, GRAPHICS, 0, IR_I32, 1},
    {SpvBuiltInNumWorkgroups, CS, 0, IR_I32, 3},
    {SpvBuiltInWorkgroupSize, CS, 0, IR_I32, 3},
    {SpvBuiltInWorkgroupId, CS, 0, IR_I32, 3},
    {SpvBuiltInLocalInvocationId, CS, 0, IR_I32, 3},
    {SpvBuiltInGlobalInvocationId, CS, 0, IR_I32, 3},
    {SpvBuiltInLocalInvocationIndex, CS, 0, IR_I32, 1},
    {SpvBuiltInNumSubgroups, CS, 0, IR_I32, 1},
    {SpvBuiltInSubgroupId, CS, 0, IR_I32, 1},
    {SpvBuiltInDeviceIndex, ALL, 0, IR_I32, 1},
    {SpvBuiltInSubgroupSize, ALL, 0, IR_I32, 1},
    {SpvBuiltInSubgroupLocalInvocationId, ALL, 0, IR_I32, 1},
    {SpvBuiltInSubgroupEqMask, ALL, 0, IR_I32, 4},
    {SpvBuiltInSubgroupGeMask, ALL, 0, IR_I32, 4},
    {SpvBuiltInSubgroupGtMask, ALL, 0, IR_I32, 4},
    {SpvBuiltInSubgroupLeMask, ALL, 0, IR_I32, 4},
    {SpvBuiltInSubgroupLtMask, ALL, 0, IR_I32, 4},
};

/* Where the walk through one variable stands. */
struct layout {
    struct spv *t;
    bool is_output;
    struct spv_slot *next;
    uint32_t location, xfb_offset_B;
};

static void
describe_input(struct spv *t, unsigned slot, enum ir_type type, uint32_t flags)
{
    if (t->info->stage != VK_SHADER_STAGE_FRAGMENT_BIT || slot >= BW_SLOT_VERTEX_COUNT)
        return;
    const bool is_flat = flags & SPV_FLAT || (type != IR_F16 && type != IR_F32);
    t->info->fragment.interpolation[slot] =
        (is_flat ? BW_INTERP_FLAT : 0) |
        (flags & SPV_NO_PERSPECTIVE ? BW_INTERP_NO_PERSPECTIVE : 0) |
        (flags & SPV_CENTROID ? BW_INTERP_CENTROID : 0) |
        (flags & SPV_SAMPLE ? BW_INTERP_SAMPLE : 0);
    t->info->fragment.per_sample |= (flags & SPV_SAMPLE) != 0;
}

static void
describe_output(struct layout *layout, unsigned slot, const struct spv_decorations *decorations)
{
    struct spv *t = layout->t;
    struct bw_shader_info *info = t->info;
    if (slot >= BW_SLOT_VERTEX_COUNT)
        return;
    spv_require(t, decorations->stream < BW_MAX_XFB_STREAMS, "there is no stream %u",
                decorations->stream);
    info->geometry.streams[slot] = decorations->stream;

    const uint32_t captured = SPV_HAS_XFB_BUFFER | SPV_HAS_OFFSET;
    if (!info->xfb.enabled || (decorations->flags & captured) != captured)
        return;
    const uint32_t buffer = decorations->xfb_buffer;
    spv_require(t, buffer < BW_MAX_XFB_BUFFERS && layout->xfb_offset_B <= UINT16_MAX,
                "the transform feedback buffer or offset is out of range");
    info->xfb.slots[slot] = (struct bw_xfb_slot){true, buffer, layout->xfb_offset_B};
    info->xfb.stream[buffer] = decorations->stream;
    info->xfb.stride_B[buffer] = BW_MAX(info->xfb.stride_B[buffer], decorations->xfb_stride_B);
    bw_bitset_set(info->outputs, slot);
    layout->xfb_offset_B += sizeof(uint32_t);
}

static void
add_scalar(struct layout *layout, struct spv_slot slot, const struct spv_decorations *decorations)
{
    *layout->next++ = slot;
    for (unsigned i = 0; i < BW_DIV_ROUND_UP(ir_type_bits(slot.type), 32); i++) {
        if (layout->is_output)
            describe_output(layout, slot.slot + i, decorations);
        else
            describe_input(layout->t, slot.slot + i, slot.type, decorations->flags);
    }
}

static const struct builtin *
find_builtin(const struct layout *layout, SpvBuiltIn wanted)
{
    for (const struct builtin *row = builtins; row < builtins + BW_ARRAY_SIZE(builtins); row++) {
        const unsigned stages = layout->is_output ? row->outputs : row->inputs;
        if (row->builtin == wanted && stages & layout->t->info->stage)
            return row;
    }
    return NULL;
}

static void
add_builtin(struct layout *layout, struct spv_type *type, const struct spv_decorations *decorations)
{
    struct spv *t = layout->t;
    const SpvBuiltIn builtin = decorations->builtin;
    const struct builtin *row = find_builtin(layout, builtin);
    spv_require(t, row, "BuiltIn %u is unsupported here", builtin);
    spv_require(t, type->scalar_count <= row->count, "BuiltIn %u is too large", builtin);
    t->info->fragment.per_sample |=
        builtin == SpvBuiltInSampleId || builtin == SpvBuiltInSamplePosition;

    const uint8_t *types = spv_scalar_types(t, type);
    for (unsigned i = 0; i < type->scalar_count; i++) {
        spv_require(t, types[i] == row->type, "BuiltIn %u has the wrong type", builtin);
        const struct spv_slot slot = {
            .slot = row->slot ? row->slot + i : SPV_NO_SLOT,
            .component = i,
            .type = row->type,
            .builtin = builtin,
        };
        add_scalar(layout, slot, decorations);
    }
}

static void
add_vector(struct layout *layout, const struct spv_type *type,
           const struct spv_decorations *decorations)
{
    struct spv *t = layout->t;
    const unsigned stage = t->info->stage;
    spv_require(t, SPV_NUMBERS >> type->scalar & 1 && stage != CS, "the type is not allowed here");

    unsigned base = BW_SLOT_GENERIC, location_count = BW_MAX_LOCATIONS;
    if (decorations->flags & SPV_PATCH && stage & (layout->is_output ? TCS : TES)) {
        base = BW_SLOT_PATCH;
    } else if (layout->is_output && stage == FS) {
        base = decorations->index ? BW_SLOT_DUAL_SOURCE : BW_SLOT_GENERIC;
        location_count = decorations->index ? 1 : BW_MAX_LOCATIONS;
    }

    const unsigned words = BW_DIV_ROUND_UP(ir_type_bits(type->scalar), 32);
    const uint64_t first = 4ull * layout->location + decorations->component;
    const uint64_t end = first + (uint64_t)type->scalar_count * words;
    spv_require(t, end <= 4ull * location_count, "Location %u is out of range", layout->location);
    layout->location = BW_DIV_ROUND_UP(end, 4);

    for (unsigned i = 0; i < type->scalar_count; i++) {
        const struct spv_slot slot = {
            .slot = base + first + (uint64_t)i * words,
            .type = type->scalar,
            .is_signed = type->is_signed,
            .builtin = SPV_NO_BUILTIN,
        };
        add_scalar(layout, slot, decorations);
    }
}

/* A member's decorations, with what it inherits from around it. */
static struct spv_decorations
inherit(const struct spv_decorations *outer, struct spv_decorations own)
{
    if (!(own.flags & SPV_HAS_STREAM))
        own.stream = outer->stream;
    if (!(own.flags & SPV_HAS_XFB_BUFFER))
        own.xfb_buffer = outer->xfb_buffer;
    if (!(own.flags & SPV_HAS_XFB_STRIDE))
        own.xfb_stride_B = outer->xfb_stride_B;
    own.flags |= outer->flags;
    return own;
}

static void add_type(struct layout *layout, struct spv_type *type,
                     const struct spv_decorations *decorations);

static void
add_members(struct layout *layout, const struct spv_type *type,
            const struct spv_decorations *decorations)
{
    const uint32_t start_B = decorations->flags & SPV_HAS_OFFSET ? layout->xfb_offset_B : 0;
    for (uint32_t i = 0; i < type->length; i++) {
        const struct spv_decorations *own = &type->members[i].decorations;
        if (own->flags & SPV_HAS_LOCATION)
            layout->location = own->location;
        if (own->flags & SPV_HAS_OFFSET)
            layout->xfb_offset_B = start_B + own->offset_B;
        const struct spv_decorations member = inherit(decorations, *own);
        add_type(layout, type->members[i].type, &member);
    }
    layout->xfb_offset_B = bw_align(layout->xfb_offset_B, type->alignment_B);
}

static void
add_type(struct layout *layout, struct spv_type *type, const struct spv_decorations *decorations)
{
    spv_spend(layout->t, 1);
    layout->xfb_offset_B = bw_align(layout->xfb_offset_B, type->alignment_B);

    if (decorations->flags & SPV_HAS_BUILTIN) {
        add_builtin(layout, type, decorations);
    } else if (type->kind == SPV_STRUCT) {
        add_members(layout, type, decorations);
    } else if (type->kind == SPV_ARRAY || type->kind == SPV_MATRIX) {
        struct spv_decorations element = *decorations;
        const uint32_t start_B = layout->xfb_offset_B;
        for (uint32_t i = 0; i < type->length; i++) {
            add_type(layout, type->element, &element);
            /* Each block of an array is captured in a buffer of its own. */
            if (type->element->flags & SPV_BLOCK) {
                element.xfb_buffer++;
                layout->xfb_offset_B = start_B;
            }
        }
    } else {
        add_vector(layout, type, decorations);
    }
}

static bool
is_per_vertex(const struct layout *layout, const struct spv_variable *variable)
{
    const struct spv_decorations *decorations = &variable->decorations;
    if (!(layout->t->info->stage & (layout->is_output ? TCS : ARRAYED)))
        return false;
    if (decorations->flags & SPV_HAS_BUILTIN) {
        const struct builtin *row = find_builtin(layout, decorations->builtin);
        return row && row->slot && row->slot < BW_SLOT_VERTEX_COUNT;
    }

    const struct spv_type *type = spv_without_arrays(variable->type->element);
    const bool is_block = type->kind == SPV_STRUCT && type->length;
    return !((decorations->flags | (is_block ? type->members[0].decorations.flags : 0)) &
             SPV_PATCH);
}

void
spv_assign_slots(struct spv *t, struct spv_variable *variable)
{
    struct layout layout = {
        .t = t,
        .is_output = variable->type->storage == SpvStorageClassOutput,
        .location = variable->decorations.location,
        .xfb_offset_B = variable->decorations.offset_B,
    };
    struct spv_type *type = variable->type->element;
    variable->is_per_vertex = is_per_vertex(&layout, variable);
    if (variable->is_per_vertex) {
        spv_require(t, type->kind == SPV_ARRAY, "a per-vertex variable is not an array");
        type = type->element;
    }

    spv_require(t, type->scalar_count <= BW_SLOT_COUNT, "the variable is too large");
    spv_spend(t, type->scalar_count);
    variable->slot_count = type->scalar_count;
    variable->slots = layout.next = spv_new(t, struct spv_slot, type->scalar_count + 1);
    add_type(&layout, type, &variable->decorations);
}
