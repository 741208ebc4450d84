package docker

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/docker/docker/api/types/build"
	"github.com/docker/docker/api/types/image"

	"github.com/rpkilab/rpkilab/emulator/internal/runtime"
	"github.com/rpkilab/rpkilab/images"
)

// labelImage marks the images that rpkilab builds. They outlast a lab, as a cache.
const labelImage = "rpkilab.image"

// Prepare builds the image for some software, unless the engine has it: a base,
// with the running binary on top.
func (e *Engine) Prepare(ctx context.Context, s runtime.Software, progress func(string)) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.images[s] != "" {
		return nil
	}
	root := newRootFS()
	base, err := e.base(ctx, s, root, progress)
	if err != nil {
		return err
	}
	if base != "scratch" { // by id, so that a new base makes a new image
		found, err := e.client.ImageInspect(ctx, base)
		if err != nil {
			return err
		}
		base = found.ID
	}
	facts, err := e.Facts(ctx)
	if err != nil {
		return err
	}
	recipe, err := root.recipe(base, e.executable, facts.Arch)
	if err != nil {
		return err
	}
	if !e.hasImage(ctx, recipe.Tag) {
		progress("building the image " + recipe.Tag)
		if err := e.build(ctx, recipe.Tag, recipe.Dockerfile, recipe.Layer, nil); err != nil {
			return err
		}
	}
	e.images[s] = recipe.Tag
	return nil
}

// Image names the image of software that has been prepared.
func (e *Engine) Image(s runtime.Software) string {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.images[s]
}

// Recipe is a node's image, unbuilt. The Dockerfile wants the layer as root.tar.
type Recipe struct {
	Tag, Dockerfile string
	Layer           []byte
}

// ScratchRecipe is the image of rpkilab's own nodes for an architecture, with
// the host's rsync if asked. It needs no engine.
func ScratchRecipe(ctx context.Context, executable, arch string, rsync bool) (Recipe, error) {
	root := newRootFS()
	if rsync {
		if err := root.addHostPrograms(ctx, "", "rsync"); err != nil {
			return Recipe{}, err
		}
	}
	return root.recipe("scratch", executable, arch)
}

func (r *rootFS) recipe(base, executable, arch string) (Recipe, error) {
	executable, err := LinuxBinary(executable, arch)
	if err != nil {
		return Recipe{}, err
	}
	entrypoint, err := r.addSelf(executable)
	if err != nil {
		return Recipe{}, err
	}
	layer, err := r.tar()
	command, _ := json.Marshal(entrypoint) // strings never fail
	dockerfile := fmt.Sprintf("FROM %s\nADD root.tar /\nUSER 0\nHEALTHCHECK NONE\nENTRYPOINT %s\n", base, command)
	return Recipe{tagFor("node", dockerfile, string(layer)), dockerfile, layer}, err
}

// base gives the image that has the software, or puts the host's copy of it
// into root and gives "scratch".
func (e *Engine) base(ctx context.Context, s runtime.Software, root *rootFS, progress func(string)) (string, error) {
	a := s.Adapter
	switch {
	case s.RouterImage != "":
		return string(s.RouterImage), e.pull(ctx, string(s.RouterImage), progress)
	case s.Router != "":
		recipe, _ := images.Files.ReadFile(string(s.Router) + ".Dockerfile") // embedded
		return e.buildRecipe(ctx, string(s.Router), string(recipe), progress)
	case a == nil && (!s.Rsync || root.addHostPrograms(ctx, "", "rsync") == nil):
		return "scratch", nil
	case a == nil:
		recipe, _ := images.Files.ReadFile("rsync.Dockerfile") // embedded
		return e.buildRecipe(ctx, "rsync", string(recipe), progress)
	case a.Image != "":
		return a.Image, e.pull(ctx, a.Image, progress)
	case a.Recipe == "":
		return "scratch", root.addHostPrograms(ctx, a.User, a.HostPrograms...)
	}
	tag, err := e.buildRecipe(ctx, a.Name, a.Recipe, progress)
	if err == nil || ctx.Err() != nil || len(a.HostPrograms) == 0 {
		return tag, err
	}
	if fallback := root.addHostPrograms(ctx, a.User, a.HostPrograms...); fallback != nil {
		return "", fmt.Errorf("%w\nThe host's own %s cannot stand in: %w", err, a.Name, fallback)
	}
	progress(fmt.Sprintf("using the host's own %s, as its image cannot be built", a.Name))
	return "scratch", nil
}

// tagFor names an image after its contents.
func tagFor(name string, contents ...string) string {
	hash := sha256.New()
	for _, c := range contents {
		_, _ = io.WriteString(hash, c)
	}
	return fmt.Sprintf("rpkilab/%s:%x", name, hash.Sum(nil)[:6])
}

func (e *Engine) hasImage(ctx context.Context, name string) bool {
	_, err := e.client.ImageInspect(ctx, name)
	return err == nil
}

func (e *Engine) pull(ctx context.Context, name string, progress func(string)) error {
	if e.hasImage(ctx, name) {
		return nil
	}
	progress("pulling the image " + name)
	body, err := e.client.ImagePull(ctx, name, image.PullOptions{})
	if err == nil {
		err = readOutcome(body)
	}
	if err != nil {
		return fmt.Errorf("the engine has no image %s and cannot pull it: %w", name, err)
	}
	return nil
}

// build gives a Dockerfile the layer as root.tar. It runs on the host's network,
// to reach the package mirror as the host does.
func (e *Engine) build(ctx context.Context, tag, dockerfile string, layer []byte, args map[string]*string) error {
	files := &rootFS{files: map[string]rootFile{"Dockerfile": {0o644, []byte(dockerfile)}, "root.tar": {0o644, layer}}}
	archive, err := files.tar()
	if err != nil {
		return err
	}
	response, err := e.client.ImageBuild(ctx, bytes.NewReader(archive), build.ImageBuildOptions{
		Tags: []string{tag}, BuildArgs: args, Labels: map[string]string{labelImage: "1"}, NetworkMode: "host", Remove: true, ForceRemove: true,
	})
	if err == nil {
		err = readOutcome(response.Body)
	}
	if err != nil {
		return fmt.Errorf("building the image %s: %w", tag, err)
	}
	return nil
}

// readOutcome reads the stream of a build, a pull or an import, which is where
// their failures are.
func readOutcome(body io.ReadCloser) error {
	defer func() { _ = body.Close() }()
	var log strings.Builder
	for decoder := json.NewDecoder(body); ; {
		var message struct{ Stream, Error string }
		if err := decoder.Decode(&message); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if log.WriteString(message.Stream); message.Error != "" {
			return fmt.Errorf("%s%s", message.Error, lastLines(log.String()))
		}
	}
}

func lastLines(text string) string {
	lines := strings.Split(strings.TrimSpace(text), "\n")
	return strings.TrimRight("\n  "+strings.Join(lines[max(0, len(lines)-8):], "\n  "), "\n ")
}
