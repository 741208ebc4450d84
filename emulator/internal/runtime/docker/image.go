package docker

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	goruntime "runtime"

	cerrdefs "github.com/containerd/errdefs"
	"github.com/docker/docker/api/types/build"
	"github.com/docker/docker/api/types/image"

	"github.com/rpkilab/rpkilab/emulator/internal/adapter"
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
	for prepared, tag := range e.images {
		// Each sweep point reads its adapters anew. They share one image, even if files change meanwhile.
		if reflect.DeepEqual(prepared, s) {
			e.images[s] = tag
			return nil
		}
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
		input, err := inputOf(recipe.Dockerfile, map[string][]byte{"root.tar": recipe.Layer})
		if err != nil {
			return err
		}
		if err := e.build(ctx, recipe.Tag, input, build.ImageBuildOptions{}); err != nil {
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
		if _, err := root.addHostPrograms(ctx, "", "rsync"); err != nil {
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
	a := s.Adapter
	switch {
	case s.RouterImage != "":
		return string(s.RouterImage), e.pull(ctx, string(s.RouterImage), progress)
	case s.Router != "":
		recipe, _ := images.Files.ReadFile(string(s.Router) + ".Dockerfile") // embedded
		return e.buildRecipe(ctx, string(s.Router), string(recipe), arch, progress)
	case a == nil && (!s.Rsync || root.addHostRsync(ctx, arch) == nil):
		return "scratch", nil
	case a == nil:
		recipe, _ := images.Files.ReadFile("rsync.Dockerfile") // embedded
		return e.buildRecipe(ctx, "rsync", string(recipe), arch, progress)
	case a.Image != "":
		return a.Image, e.pull(ctx, a.Image, progress)
	case a.Recipe == "":
		return "scratch", root.addAdapterPrograms(ctx, a, arch, progress)
	}
	input, err := adapterInput(ctx, a)
	if err != nil {
		return "", err
	}
	tag, err := e.buildOnce(ctx, a.Name, input, arch, progress)
	if err == nil || ctx.Err() != nil || len(a.HostPrograms) == 0 {
		return tag, err
	}
	if fallback := root.addAdapterPrograms(ctx, a, arch, progress); fallback != nil {
		return "", fmt.Errorf("%w\nThe host's own %s cannot stand in: %w", err, a.Name, fallback)
	}
	if a.Folder != "" { // The user can mend their own Dockerfile.
		progress(fmt.Sprintf("warning: %v", err))
	}
	progress(fmt.Sprintf("using the host's own %s, as its image cannot be built", a.Name))
	return "scratch", nil
}

func (r *rootFS) addHostRsync(ctx context.Context, arch string) error {
	if err := checkHostArch(arch); err != nil {
		return err
	}
	_, err := r.addHostPrograms(ctx, "", "rsync")
	return err
}

func (r *rootFS) addAdapterPrograms(ctx context.Context, a *adapter.Adapter, arch string, progress func(string)) error {
	if err := checkHostArch(arch); err != nil {
		return err
	}
	programs, warnings := a.LocatePrograms()
	cautions, err := r.addHostPrograms(ctx, a.User, programs...)
	if err != nil {
		return fmt.Errorf("the host_programs of %s: %w", a.Name, err)
	}
	for _, warning := range warnings {
		progress("warning: " + warning)
	}
	for _, caution := range cautions {
		progress(a.Name + ": " + caution)
	}
	return nil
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
func (e *Engine) build(ctx context.Context, tag string, input buildInput, options build.ImageBuildOptions) error {
	options.Tags = []string{tag}
	options.Dockerfile = recipeName
	options.Labels = map[string]string{labelImage: "1"}
	options.NetworkMode = "host"
	options.Remove = true
	options.ForceRemove = true
	err := e.transfer(ctx, input.archive, func(ctx context.Context, upload io.Reader) (io.ReadCloser, error) {
		response, err := e.client.ImageBuild(ctx, upload, options)
		return response.Body, err
	})
	if err != nil {
		return fmt.Errorf("building the image %s: %w", tag, err)
	}
	return nil
}
