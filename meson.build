project('iipm', 'c', version: '0.1.0', license: 'BSD-3-Clause', meson_version: '>=1.2',
        default_options: ['buildtype=release', 'warning_level=0'])

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')
checked = get_option('checked')

# Each folder of src/ becomes one extension module, and imports only those before it. A new file needs no entry.
layers = ['linalg', 'products', 'cones', 'model', 'presolve', 'newton', 'methods', 'small', 'simplex', 'published',
          'lcp', 'formats']
# Below them all are the factorisation's kernels, which are built twice and chosen at run time.
kernels = ['kernels_portable', 'kernels_avx2']

directives = [
  'language_level=3', 'cdivision=True', 'cpow=True', 'wraparound=False', 'auto_pickle=False', 'binding=False',
  'emit_code_comments=False', 'optimize.unpack_method_calls=False',
  'boundscheck=@0@'.format(checked ? 'True' : 'False'),
  'initializedcheck=@0@'.format(checked ? 'True' : 'False'),
]

# The first two flags let sqrt and selections vectorise; neither changes a computed value. The third saves
# the compiler's time.
c_args = cc.get_supported_arguments('-fno-math-errno', '-fno-trapping-math', '-ftrack-macro-expansion=0') + [
  '-DNPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION', '-DCYTHON_CCOMPLEX=0',
  '-DIIPM_CHECKED=@0@'.format(checked ? 1 : 0),
]

# These passes take over a tenth of GCC's time, and gain nothing that shows on a processor that reorders by itself.
if cc.get_id() == 'gcc' and host_machine.cpu_family() == 'x86_64'
  c_args += ['-fno-schedule-insns2', '-fno-thread-jumps', '-fno-gcse', '--param=ggc-min-heapsize=1000000',
             '-fno-ipa-cp-clone', '-fno-split-paths', '-fno-split-loops', '-fno-predictive-commoning']
endif

# Vectorising short indexed loops only slows them.
indexed = cc.get_supported_arguments('-fno-tree-vectorize')
avx2 = []
if host_machine.cpu_family() == 'x86_64'
  avx2 = cc.get_argument_syntax() == 'msvc' ? ['/arch:AVX2'] : ['-mavx2', '-mfma']
endif
own_args = {'kernels_portable': indexed, 'kernels_avx2': indexed + avx2, 'products': indexed}

# These have few loops that gain from the highest level, which takes the compiler nearly twice as long.
own_levels = {'model': '2', 'presolve': '2', 'simplex': '2', 'published': '2', 'lcp': '2', 'formats': '2',
              'probes': '0'}

root = meson.current_source_dir()
folders = [root / 'src/kernels=' + ','.join(kernels)]
foreach layer : layers
  folders += root / 'src' / layer + '=' + layer
endforeach
# The probes open the core to the tests, which find them in the build folder.
folders += root / 'tests/probes=probes'
modules = kernels + layers + ['probes']

outputs = []
foreach name : modules
  outputs += name + '.c'
endforeach
# pip unpacks the build's tools in a new place each time. So no command names that place, only their versions.
versions = run_command(py, '-P', '-c', '''
from importlib.metadata import version
print(*map(version, ["Cython", "numpy"]))''', check: true).stdout().strip()
sources = custom_target(
  'core', output: outputs, depfile: 'core.d', depend_files: 'tools/sources.py',
  command: [py, '-B', files('tools/translate.py'), '@OUTDIR@', versions, ','.join(directives), folders])

libm = cc.find_library('m', required: false)
index = 0
foreach name : modules
  level = get_option('optimization') == '3' and name in own_levels ? ['optimization=' + own_levels[name]] : []
  py.extension_module(name, sources[index], c_args: c_args + own_args.get(name, []), override_options: level,
                      dependencies: libm, install: name != 'probes', subdir: 'iipm/_core')
  index += 1
endforeach

install_subdir('iipm', install_dir: py.get_install_dir(), install_tag: 'python-runtime',
               exclude_directories: ['__pycache__'])
