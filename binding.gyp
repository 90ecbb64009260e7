# The build for machines without CMake. The sources, flags and libraries come from
# scripts/addon/settings.js, as those of CMakeLists.txt do.
{
  'variables': {
    'settings': 'node scripts/addon/settings.js gyp',
  },
  'targets': [
    {
      'target_name': 'h5lens',
      'sources': ['<!@(<(settings) sources)'],
      'include_dirs': ['native'],
      'defines': ['NDEBUG'],
      'cflags_cc': ['<!@(<(settings) compile)'],
      'cflags!': ['-fno-omit-frame-pointer'],
      'cflags_cc!': ['-fno-exceptions', '-fno-rtti', '-fno-strict-aliasing'],
      'ldflags': ['<!@(<(settings) link)'],
      'libraries': ['<!@(<(settings) libraries)'],
      # On macOS gyp reads these instead of cflags and ldflags.
      'xcode_settings': {
        'OTHER_CPLUSPLUSFLAGS': ['<!@(<(settings) compile)'],
        'OTHER_LDFLAGS': ['<!@(<(settings) link)'],
      },
    },
  ],
}
