package docker

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	goruntime "runtime"

	cerrdefs "github.com/containerd/errdefs"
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
	facts, err := e.Facts(ctx)
	if err != nil {
		return err
	}
	root := newRootFS()
	base, err := e.base(ctx, s, facts.Arch, root, progress)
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
	recipe, err := root.recipe(base, e.executable, facts.Arch)
	if err != nil {
		return err
	}
	present, err := e.hasImage(ctx, recipe.Tag)
	if err != nil {
		return err
	}
	if !present {
		progress("building the image " + recipe.Tag)
		if err := e.build(ctx, recipe, build.ImageBuildOptions{}); err != nil {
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

// ScratchRecipe returns the recipe of rpkilab's own nodes for an architecture, with the host's rsync
// if asked. It needs no engine.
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

// base returns the image that has the software, or puts the host's copy of it into root and returns
// "scratch".
func (e *Engine) base(
	ctx context.Context,
	s runtime.Software,
	arch string,
	root *rootFS,
	progress func(string),
) (string, error) {
	addHostPrograms := func(user string, programs ...string) error {
		if err := checkHostArch(arch); err != nil {
			return err
		}
		return root.addHostPrograms(ctx, user, programs...)
	}
	a := s.Adapter
	switch {
	case s.RouterImage != "":
		return string(s.RouterImage), e.pull(ctx, string(s.RouterImage), progress)
	case s.Router != "":
		recipe, _ := images.Files.ReadFile(string(s.Router) + ".Dockerfile") // embedded
		return e.buildRecipe(ctx, string(s.Router), string(recipe), arch, progress)
	case a == nil && (!s.Rsync || addHostPrograms("", "rsync") == nil):
		return "scratch", nil
	case a == nil:
		recipe, _ := images.Files.ReadFile("rsync.Dockerfile") // embedded
		return e.buildRecipe(ctx, "rsync", string(recipe), arch, progress)
	case a.Image != "":
		return a.Image, e.pull(ctx, a.Image, progress)
	case a.Recipe == "":
		return "scratch", addHostPrograms(a.User, a.HostPrograms...)
	}
	tag, err := e.buildRecipe(ctx, a.Name, a.Recipe, arch, progress)
	if err == nil || ctx.Err() != nil || len(a.HostPrograms) == 0 {
		return tag, err
	}
	if fallback := addHostPrograms(a.User, a.HostPrograms...); fallback != nil {
		return "", fmt.Errorf("%w\nThe host's own %s cannot stand in: %w", err, a.Name, fallback)
	}
	progress(fmt.Sprintf("using the host's own %s, as its image cannot be built", a.Name))
	return "scratch", nil
}

// checkHostArch refuses an engine of another architecture, as a remote one can be.
func checkHostArch(arch string) error {
	if arch != goruntime.GOARCH {
		return fmt.Errorf("this machine's programs are for %s, and the Docker engine runs on %s", goruntime.GOARCH, arch)
	}
	return nil
}

// tagFor names an image after its contents.
func tagFor(name string, contents ...string) string {
	hash := sha256.New()
	for _, c := range contents {
		_, _ = io.WriteString(hash, c)
	}
	return fmt.Sprintf("rpkilab/%s:%x", name, hash.Sum(nil)[:6])
}

func (e *Engine) hasImage(ctx context.Context, name string) (bool, error) {
	_, err := e.client.ImageInspect(ctx, name)
	if err != nil && !cerrdefs.IsNotFound(err) {
		return false, fmt.Errorf("looking for the image %s: %w", name, err)
	}
	return err == nil, nil
}

func (e *Engine) pull(ctx context.Context, name string, progress func(string)) error {
	if present, err := e.hasImage(ctx, name); present || err != nil {
		return err
	}
	progress("pulling the image " + name)
	login, err := e.loginFor(ctx, name)
	if err != nil {
		return err
	}
	err = e.transfer(ctx, nil, func(ctx context.Context, _ io.Reader) (io.ReadCloser, error) {
		return e.client.ImagePull(ctx, name, image.PullOptions{RegistryAuth: login})
	})
	if err != nil {
		return fmt.Errorf("the engine has no image %s and cannot pull it: %w", name, err)
	}
	return nil
}

// build builds an image, adding the options that all builds share. A build runs on the network of the
// engine's host, to reach the package mirror as that host does.
func (e *Engine) build(ctx context.Context, recipe Recipe, options build.ImageBuildOptions) error {
	files := &rootFS{files: map[string]rootFile{
		"Dockerfile": {0o644, []byte(recipe.Dockerfile)},
		"root.tar":   {0o644, recipe.Layer},
	}}
	archive, err := files.tar()
	if err != nil {
		return err
	}
	options.Tags = []string{recipe.Tag}
	options.Labels = map[string]string{labelImage: "1"}
	options.NetworkMode = "host"
	options.Remove = true
	options.ForceRemove = true
	err = e.transfer(ctx, archive, func(ctx context.Context, upload io.Reader) (io.ReadCloser, error) {
		response, err := e.client.ImageBuild(ctx, upload, options)
		return response.Body, err
	})
	if err != nil {
		return fmt.Errorf("building the image %s: %w", recipe.Tag, err)
	}
	return nil
}
