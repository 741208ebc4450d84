# The built-in validator as a daemon behind an adapter, which is how the lab
# checks that it measures others as it does its own. It needs rpkilab on the PATH.
name: serve
host_programs: [rpkilab]
version: [rpkilab, version]
command:
  - rpkilab
  - serve
  - --tal={tal_dir}
  - --cache={cache}
  - --tls-root={tls_root}
  - --allow-private
  - --no-rsync
  - --rtr=0.0.0.0:3323
  - --refresh=24h
gives: [aspas, router_keys]
rtr:
  port: 3323
  refresh: SIGHUP
  run_ended: {log: 'msg="run (ended|failed)"'}
  settle: 5s
