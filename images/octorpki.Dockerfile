# Debian 12 is the last release with OctoRPKI.
ARG BASE=debian:bookworm-slim
FROM ${BASE}
# The package brings the real trust anchors, which have no place in a lab.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends octorpki rsync \
 && rm -rf /etc/tals /usr/share/octorpki/tals /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
