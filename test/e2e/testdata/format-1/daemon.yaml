# An adapter for a validator that stays up: the host's own rpki-client behind its
# StayRTR. The shell runs rpki-client at the start and on each SIGUSR1.
name: stayrtr
host_programs: [sh, sleep, rpki-client, rsync, stayrtr]
user: _rpki-client
version: [stayrtr, -version]
command:
  - sh
  - -c
  - |
    validate() { rpki-client -j -d {cache} "$@" {output_dir}; }
    trap 'validate "$@"' USR1
    validate "$@"
    stayrtr -bind :8282 -cache {output_dir}/json -refresh 1 -metrics.addr '' &
    while true; do sleep 1000 & wait $!; done
  - sh
  - -t{tal}
rtr: {port: 8282, refresh: SIGUSR1, settle: 20s}
