# Written from rpki-prover's manual, and untested: Debian has no package of it.
name: rpki-prover
image: lolepezy/rpki-prover:latest
version: [/opt/app/rpki-prover, --version]
command:
  - /opt/app/rpki-prover
  - --once
  - --rpki-root-directory={cache}
  - --no-rir-tals
  - --extra-tals-directory={tal_dir}
  - --vrp-output={output}
output: {format: csv}
