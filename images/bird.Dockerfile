ARG BASE=debian:trixie-slim
FROM ${BASE}
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends bird2 stayrtr \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt/archives/*.deb
