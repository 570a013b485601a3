subdir('_core')

py.install_sources(
  run_command('sh', '-c', 'find . -name "*.py" -o -name "*.pyi" -o -name "*.txt" -o -name py.typed', check: true).stdout().split(),
  subdir: 'limbmul',
  preserve_path: true,
)
