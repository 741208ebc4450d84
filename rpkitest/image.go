package rpkitest

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/testcontainers/testcontainers-go"
)

const dockerfile = "FROM scratch\nCOPY --chown=0:0 root /\nLABEL rpkilab.image=1\nENTRYPOINT [\"/node\"]\n"

// buildContext compiles the node from the version of this module that the test uses.
func buildContext(ctx context.Context) (image testcontainers.FromDockerfile, err error) {
	directory, err := os.MkdirTemp("", "rpkitest-")
	if err != nil {
		return image, err
	}
	defer func() { _ = os.RemoveAll(directory) }()
	path := filepath.Join(directory, "node")
	const nodePackage = "github.com/rpkilab/rpkilab/rpkitest/internal/node"
	build := exec.CommandContext(ctx, "go", "build", "-trimpath", "-o", path, nodePackage)
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS=linux")
	if log, err := build.CombinedOutput(); err != nil {
		return image, fmt.Errorf("building the lab's binary: %w\n%s", err, log)
	}
	binary, err := os.ReadFile(path)
	if err != nil {
		return image, err
	}
	var archive bytes.Buffer
	w := tar.NewWriter(&archive) // keeps any error for Close
	for _, file := range []struct {
		name string
		data []byte
	}{{"Dockerfile", []byte(dockerfile)}, {"root/tmp/", nil}, {"root/node", binary}} {
		_ = w.WriteHeader(&tar.Header{Name: file.name, Mode: 0o755, Size: int64(len(file.data))})
		_, _ = w.Write(file.data)
	}
	err = w.Close()
	hash := sha256.Sum256(archive.Bytes())
	return testcontainers.FromDockerfile{
		ContextArchive: bytes.NewReader(archive.Bytes()),
		Repo:           "rpkilab/rpkitest",
		Tag:            fmt.Sprintf("%x", hash[:6]),
		KeepImage:      true,
	}, err
}
