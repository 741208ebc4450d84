# Routinator as a server on its own timer. Debian has no package of it, so no test runs this adapter.
name: routinator-daemon
image: nlnetlabs/routinator:latest
version: [routinator, --version]
command:
  - routinator
  - --repository-dir={cache}
  - --no-rir-tals
  - --extra-tals-dir={tal_dir}
  - --rrdp-root-cert={tls_root}
  # By default it tries rsync only after RRDP has failed for up to an hour of real time.
  - --rrdp-fallback-time=0
  - --log-repository-issues
  - "{args}"
  - server
  - --rtr=0.0.0.0:3323
  - --refresh={refresh}
rtr: {port: 3323, least_refresh: 1s, settle: 30s}
