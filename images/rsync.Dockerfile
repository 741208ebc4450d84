# The base of rpkilab's own nodes in a lab with rsync, where the host has none to copy.
ARG BASE=debian:trixie-slim
FROM ${BASE}
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends rsync \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
