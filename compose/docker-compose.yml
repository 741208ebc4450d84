# Written by "rpkilab compose". Run it with
#   docker-compose up --exit-code-from conductor
# and find the result in ./results.
version: "2.4"
services:
  conductor:
    image: ${RPKILAB_IMAGE}
    build: .
    command: [run, /project/scenario.yaml, --runtime, compose, --out, /project/results]
    environment:
      - RPKILAB_NODE=conductor
      - RPKILAB_TOKEN=${RPKILAB_TOKEN}
    volumes: ['.:/project']
  pubpoint-rir:
    image: ${RPKILAB_IMAGE}
    command: [node, pubpoints]
    environment:
      - RPKILAB_NODE=pubpoint-rir
      - RPKILAB_TOKEN=${RPKILAB_TOKEN}
      - RPKILAB_CONDUCTOR=conductor:7323
    volumes: [/tmp]
    depends_on: [conductor]
  pubpoints-1:
    image: ${RPKILAB_IMAGE}
    command: [node, pubpoints]
    environment:
      - RPKILAB_NODE=pubpoints-1
      - RPKILAB_TOKEN=${RPKILAB_TOKEN}
      - RPKILAB_CONDUCTOR=conductor:7323
    volumes: [/tmp]
    depends_on: [conductor]
  validator-monolithic:
    image: ${RPKILAB_IMAGE}
    command: [node, builtin]
    environment:
      - RPKILAB_NODE=validator-monolithic
      - RPKILAB_TOKEN=${RPKILAB_TOKEN}
      - RPKILAB_CONDUCTOR=conductor:7323
    volumes: [/tmp]
    depends_on: [conductor]
  validator-naive:
    image: ${RPKILAB_IMAGE}
    command: [node, builtin]
    environment:
      - RPKILAB_NODE=validator-naive
      - RPKILAB_TOKEN=${RPKILAB_TOKEN}
      - RPKILAB_CONDUCTOR=conductor:7323
    volumes: [/tmp]
    depends_on: [conductor]
  validator-pipelined:
    image: ${RPKILAB_IMAGE}
    command: [node, builtin]
    environment:
      - RPKILAB_NODE=validator-pipelined
      - RPKILAB_TOKEN=${RPKILAB_TOKEN}
      - RPKILAB_CONDUCTOR=conductor:7323
    volumes: [/tmp]
    depends_on: [conductor]
networks:
  default:
    internal: true
