driver_sources += files(
  'assembly.c',
  'bins.c',
  'clip.c',
  'draw.c',
  'draw_state.c',
  'front.c',
  'keys.c',
  'lines.c',
  'polygons.c',
  'raster.c',
  'sort.c',
  'submit.c',
  'surface.c',
  'tile.c',
  'vector.c',
  'vertex_shader.c',
)

simd_sources += files(
  'depth_stencil.c',
  'indices.c',
  'lists.c',
  'resolve.c',
  'scan.c',
  'scan_depth.c',
  'setup.c',
  'shade.c',
  'surface_copy.c',
)

subdir('geometry')
