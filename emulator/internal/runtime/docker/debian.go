package docker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"

	"github.com/docker/docker/api/types/build"
	"github.com/docker/docker/api/types/image"
)

// debianBase matches the line by which a Dockerfile allows a locally made Debian as its base.
var debianBase = regexp.MustCompile(`(?m)^ARG BASE=(debian:([a-z]+)-slim)$`)

// buildRecipe builds a Dockerfile that needs no other file, once for each text of it.
func (e *Engine) buildRecipe(ctx context.Context, name, recipe, arch string, progress func(string)) (string, error) {
	input, err := inputOf(recipe, nil)
	if err != nil {
		return "", err
	}
	return e.buildOnce(ctx, name, input, arch, progress)
}

// buildOnce builds an image, unless the engine has one from the same input.
func (e *Engine) buildOnce(
	ctx context.Context, name string, input buildInput, arch string, progress func(string),
) (string, error) {
	tag := tagFor(name, input.dockerfile, input.digest)
	if present, err := e.hasImage(ctx, tag); present || err != nil {
		return tag, err
	}
	args := map[string]*string{}
	if match := debianBase.FindStringSubmatch(input.dockerfile); match != nil {
		base, err := e.debian(ctx, match[1], match[2], arch, progress)
		if err != nil {
			return "", err
		}
		args["BASE"] = &base
	}
	when := "which is done once"
	if input.digest != "" {
		when = "as its files are new"
	}
	progress(fmt.Sprintf("building the image %s, %s", tag, when))
	options := build.ImageBuildOptions{BuildArgs: args, AuthConfigs: e.logins(ctx)}
	return tag, e.build(ctx, tag, input, options)
}

// debian returns a Debian base: one that the engine has, or one made with
// debootstrap, which needs no registry, or else the official one.
func (e *Engine) debian(ctx context.Context, official, suite, arch string, progress func(string)) (string, error) {
	own := "rpkilab/debian:" + suite
	for _, name := range []string{official, own} {
		if present, err := e.hasImage(ctx, name); present || err != nil {
			return name, err
		}
	}
	err := e.bootstrap(ctx, own, suite, arch, progress)
	if err == nil {
		return own, nil
	}
	if failure := e.pull(ctx, official, progress); failure != nil {
		return "", fmt.Errorf("%w\nNor can it be made here: %w", failure, err)
	}
	return official, nil
}

func (e *Engine) bootstrap(ctx context.Context, tag, suite, arch string, progress func(string)) error {
	if err := checkHostArch(arch); err != nil {
		return err
	}
	if _, err := exec.LookPath("debootstrap"); err != nil || os.Geteuid() != 0 {
		return errors.New("that needs root and the program debootstrap")
	}
	progress(fmt.Sprintf("making the image %s with debootstrap, which is done once and takes a minute", tag))
	directory, err := os.MkdirTemp("", "rpkilab-debian-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(directory) }()
	if err := os.Chmod(directory, 0o755); err != nil {
		return err
	}
	// debootstrap mounts /proc in its target. In a mount namespace of its own,
	// that cannot outlive it, however it ends.
	args := []string{"--mount", "debootstrap", "--variant=minbase", suite, directory}
	if mirror := debianMirror(ctx); mirror != "" {
		args = append(args, mirror)
	}
	cmd := exec.CommandContext(ctx, "unshare", args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	if log, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("debootstrap: %w%s", err, lastLines(string(log)))
	}
	archive, err := exec.CommandContext(ctx, "tar", "-C", directory, "--exclude=*.deb", "-c", ".").Output()
	if err != nil {
		return fmt.Errorf("tar: %w", err)
	}
	return e.transfer(ctx, archive, func(ctx context.Context, upload io.Reader) (io.ReadCloser, error) {
		options := image.ImportOptions{Changes: []string{"LABEL " + labelImage + "=1"}}
		return e.client.ImageImport(ctx, image.ImportSource{Source: upload, SourceName: "-"}, tag, options)
	})
}

// debianMirror returns the Debian mirror that this machine's apt uses, or "" if there is none.
func debianMirror(ctx context.Context) string {
	out, _ := exec.CommandContext(ctx, "apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian").Output()
	first, _, _ := strings.Cut(string(out), "\n")
	if strings.HasPrefix(first, "http") {
		return first
	}
	return ""
}
