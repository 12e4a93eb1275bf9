project('iipm', 'c', version: '0.1.0', license: 'BSD-3-Clause', meson_version: '>=1.2',
        default_options: ['buildtype=release'])

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')
checked = get_option('checked')

directives = [
  'language_level=3', 'cdivision=True', 'cpow=True', 'wraparound=False', 'auto_pickle=False',
  'binding=False', 'boundscheck=@0@'.format(checked ? 'True' : 'False'),
  'initializedcheck=@0@'.format(checked ? 'True' : 'False'),
]

# The two -fno flags let sqrt and selections vectorise; neither changes a computed value.
c_args = cc.get_supported_arguments('-fno-math-errno', '-fno-trapping-math') + [
  '-DNPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION', '-DCYTHON_CCOMPLEX=0',
  '-DIIPM_CHECKED=@0@'.format(checked ? 1 : 0),
  '-I' + run_command(py, '-P', '-c', 'import numpy; print(numpy.get_include())', check: true).stdout().strip(),
]

# A layer imports only the layers above it. File names are unique across layers.
layers = {
  'linalg': [
    'arena',
    'sparse',
    'blas',
    'team',
    'parallel',
    'factor',
    'graph',
    'ordering',
    'twins',
    'weighted',
    'coarsening',
    'separator',
    'bisection',
    'dissection',
    'kernels_portable',
    'kernels_avx2',
    'kernels',
    'supernodes',
    'schedule',
    'shared_solve',
    'panels',
    'dense_ldl',
    'sparse_ldl',
    'factorise',
    'square',
    'eigen',
    'sliced',
    'gram',
    'probe',
    'terms',
    'gram_by_rows',
    'gram_by_nodes',
    'krylov',
  ],
  'model': [
    'model',
    'intake',
    'convexity',
    'statement',
    'lowering',
    'duality',
    'membership',
    'parts',
    'optimality',
    'conditions',
    'sharpening',
    'certificate',
    'check',
  ],
  'cones': [
    'cone',
    'packing',
    'blocks',
    'hkm',
    'nesterov_todd',
    'semidefinite',
    'orthant',
    'second_order',
    'product',
  ],
  'presolve': [
    'cliques',
    'completion',
    'aggregate',
    'chordal',
    'equilibration',
    'rotation',
    'program',
    'far_bounds',
    'reduce',
  ],
  'newton': [
    'constraints',
    'schur_plan',
    'schur_batch',
    'schur',
    'cone_probe',
    'expansion',
    'panel',
    'reduced',
    'system',
    'system_probe',
    'shifts',
    'complementarity',
    'lu',
    'lcp_matrix',
    'lcp_system',
    'pattern',
    'storage',
  ],
  'methods': [
    'monitor',
    'progress',
    'path',
    'program_path',
    'lcp_path',
    'given_start',
    'full_step_rules',
    'full_step',
    'large_update',
    'start',
    'predictor_corrector',
    'polish',
    'warm',
    'embedding',
    'stall',
    'lcp_parts',
    'lcp_judge',
    'lcp_polish',
    'lcp_loop',
  ],
  'formats': [
    'scanner',
    'tables',
    'mps_lines',
    'mps_arrays',
    'mps_parser',
  ],
}

# The factorisation's kernels are built twice, and chosen at run time. Vectorising their short indexed loops
# only slows them.
kernel_args = cc.get_supported_arguments('-fno-tree-vectorize')
avx2_args = []
if host_machine.cpu_family() == 'x86_64'
  avx2_args = cc.get_argument_syntax() == 'msvc' ? ['/arch:AVX2'] : ['-mavx2', '-mfma']
endif
own_args = {
  'kernels_portable': kernel_args, 'kernels_avx2': kernel_args + avx2_args, 'sliced': kernel_args,
  'gram': kernel_args,
}

translate = files('tools/translate.py')
libm = cc.find_library('m', required: false)
foreach layer, names : layers
  foreach name : names
    source = custom_target(
      input: 'src' / layer / name + '.pyx', output: name + '.c', depfile: name + '.c.dep',
      command: [py, translate, '@INPUT@', '@OUTPUT@', '@DEPFILE@', ','.join(directives)])
    py.extension_module(name, source, c_args: c_args + own_args.get(name, []), dependencies: libm,
                        install: true, subdir: 'iipm/_core' / layer)
  endforeach
endforeach

install_subdir('iipm', install_dir: py.get_install_dir(), install_tag: 'python-runtime',
               exclude_directories: ['__pycache__'])
