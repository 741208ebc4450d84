# The shell of "rpkilab join", with a client for each transport.
ARG BASE=debian:trixie-slim
FROM ${BASE}
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends curl rsync \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
