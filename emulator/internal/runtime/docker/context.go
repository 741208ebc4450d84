package docker

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/sha256"
	"errors"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
)

// recipeName is the Dockerfile's name in a build context. An adapter's may lie outside its folder, or be ignored.
const recipeName = ".rpkilab.Dockerfile"

// buildInput is what the engine gets for a build.
type buildInput struct {
	dockerfile string
	// archive has the Dockerfile as recipeName, and any other files. digest stands for those others.
	archive []byte
	digest  string
}

// inputOf returns the input of a build that has a Dockerfile and some files of rpkilab's own.
func inputOf(dockerfile string, files map[string][]byte) (buildInput, error) {
	root := &rootFS{files: map[string]rootFile{recipeName: {mode: 0o644, data: []byte(dockerfile)}}}
	for name, data := range files {
		root.files[name] = rootFile{mode: 0o644, data: data}
	}
	archive, err := root.tar()
	return buildInput{dockerfile: dockerfile, archive: archive}, err
}

// adapterInput returns the input of an adapter's build, with its folder if the Dockerfile copies from that.
func adapterInput(ctx context.Context, a *adapter.Adapter) (_ buildInput, err error) {
	if !a.NeedsContext() {
		return inputOf(a.Recipe, nil)
	}
	folder, err := a.OpenContext(ctx)
	if err != nil {
		return buildInput{}, err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	const roomForHeaders = 1 << 20
	archive := bytes.NewBuffer(make([]byte, 0, folder.Size+folder.Size/8+roomForHeaders))
	w := tar.NewWriter(archive)
	digest := sha256.New()
	if err := folder.Archive(ctx, w, digest); err != nil {
		return buildInput{}, err
	}
	// These come last, and so replace the user's ignore file, which has been applied. The engine keeps the two files
	// that it names from COPY.
	own := &rootFS{files: map[string]rootFile{
		recipeName:         {mode: 0o644, data: []byte(a.Recipe)},
		adapter.IgnoreFile: {mode: 0o644, data: []byte(recipeName + "\n" + adapter.IgnoreFile + "\n")},
	}}
	err = own.writeTo(w)
	return buildInput{dockerfile: a.Recipe, archive: archive.Bytes(), digest: string(digest.Sum(nil))}, err
}
