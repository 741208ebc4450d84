# docs/examples/validate.yaml, as on a processor with no AVX-512.
name: scalar
host_programs: [sh, rpkilab]
version: [rpkilab, version]
command:
  - sh
  - -c
  - GODEBUG=cpu.avx512f=off exec rpkilab validate --tal={tal_dir} --cache={cache} --tls-root={tls_root} --allow-private --no-rsync --format=json > {output}
gives: [aspas, router_keys]
output: {format: json}
