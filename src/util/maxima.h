/* Limits that size arrays in more than one folder. The device reports these. */
#pragma once

#define BW_LANES 16    /* invocations in a subgroup, on every CPU */
#define BW_MIN_LANES 8 /* a shader that cannot tell may run fewer or more at once */
#define BW_MAX_LANES 32
#define BW_MAX_DEVICES 4
#define BW_MAX_PLANES 3
#define BW_MAX_SETS 32
#define BW_MAX_DYNAMIC_BUFFERS 32
#define BW_MAX_PUSH_B 256
#define BW_MAX_WORKGROUP_INVOCATIONS 1024
#define BW_MAX_SHARED_B 65536
#define BW_MAX_IMAGE_PX 16384
#define BW_MAX_MIP_LEVELS 15
#define BW_MAX_LAYERS 2048
#define BW_MAX_SAMPLES 8
#define BW_MAX_COLOR_ATTACHMENTS 8
#define BW_MAX_VERTEX_ATTRIBUTES 32
#define BW_MAX_VERTEX_BINDINGS 32
#define BW_MAX_LOCATIONS 32 /* four components each */
#define BW_MAX_CLIP_CULL_DISTANCES 8
#define BW_MAX_VIEWPORTS 16
#define BW_MAX_VIEWS 8
#define BW_MAX_PATCH_VERTICES 32
#define BW_MAX_XFB_BUFFERS 4
#define BW_MAX_XFB_STREAMS 4
#define BW_SPARSE_BLOCK_B 65536
