# Debian 12, since the FRR of Debian 13 does not revalidate routes as VRPs change.
ARG BASE=debian:bookworm-slim
FROM ${BASE}
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends frr frr-rpki-rtrlib stayrtr \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
