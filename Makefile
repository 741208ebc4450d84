VERSION := $(shell git describe --tags --always --dirty 2>/dev/null)
LDFLAGS := -X github.com/rpkilab/rpkilab/internal/version.release=$(VERSION)

.PHONY: build demo test lint bench clean

build:
	CGO_ENABLED=0 go build -trimpath -ldflags '$(LDFLAGS)' -o bin/rpkilab ./cmd/rpkilab

demo: build
	bin/rpkilab run

# One package at a time: labs measure time, and must not compete for the cores.
test:
	go test -p 1 -timeout 20m $(TESTFLAGS) ./...

lint:
	golangci-lint run ./...

# The figures of docs/performance.md. BENCH picks some, as in BENCH=Internet.
BENCH ?= .
bench: build
	go test -run '^$$' -bench '$(BENCH)' -benchtime 1x -timeout 2h -v ./bench

clean:
	rm -rf bin
