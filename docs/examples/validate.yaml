# The built-in validator, started anew in each round as the bundled stock ones
# are. It needs rpkilab on the PATH.
name: validate
host_programs: [sh, rpkilab]
version: [rpkilab, version]
command:
  - sh
  - -c
  - exec rpkilab validate --tal={tal_dir} --cache={cache} --tls-root={tls_root} --allow-private --no-rsync --format=json > {output}
gives: [aspas, router_keys]
output: {format: json}
