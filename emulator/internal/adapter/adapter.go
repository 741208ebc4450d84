// Package adapter reads the small YAML files that say how to run a stock
// validator. docs/validators.md is the reference.
//
// [Bundled] and [Load] return an [Adapter]. It has an [Output] if the validator runs once
// and writes a file, or an [RTR] if the validator stays up. The [Sign] of an RTR shows
// when a run has ended. A [BuildContext] is the files that its Dockerfile can copy.
package adapter

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/images"
	"github.com/rpkilab/rpkilab/internal/text/suggest"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

// Format is the version of adapter files.
const Format = 1

// Adapter says how to get a validator, run it and read its VRPs.
type Adapter struct {
	Format int    `yaml:"format"`
	Name   string `yaml:"name"`
	// Folder is the absolute path of the adapter's folder, which its paths are relative to. A bundled one has none.
	Folder string `yaml:"-"`

	// Image is used as it is. Dockerfile names a file beside the adapter, and
	// Recipe holds its text.
	Image      string `yaml:"image"`
	Dockerfile string `yaml:"dockerfile"`
	Recipe     string `yaml:"-"`
	// HostPrograms make up the image if the Dockerfile cannot be built, or if
	// there is nothing else.
	HostPrograms []string `yaml:"host_programs"`
	// User runs the validator and owns its files. The default is root.
	User string `yaml:"user"`

	Version []string `yaml:"version"`
	Command []string `yaml:"command"`
	// Config is the text of the file {config}, with placeholders.
	Config string `yaml:"config"`
	// ClearBeforeRun names files in {cache} that are removed before each turn.
	ClearBeforeRun []string `yaml:"clear_before_run"`
	// ExtraVolumes are more directories that the validator writes to.
	ExtraVolumes []string `yaml:"volumes"`
	// Gives has the payloads that are judged even if the validator never sends one.
	Gives []Payload `yaml:"gives"`

	// A validator either runs once a round and writes Output, or stays up and serves RTR.
	Output *Output `yaml:"output"`
	RTR    *RTR    `yaml:"rtr"`

	// source places the mistakes that show only when the image is made. Nodes do not get it.
	source *yamldoc.Document
}

// errorf returns a [yamldoc.Error] at a field of the adapter's file.
func (a *Adapter) errorf(field, format string, args ...any) error {
	return a.source.Errorf(field, format, args...)
}

// Output is a file of VRPs.
type Output struct {
	Format FileFormat `yaml:"format"`
	// File is its name in {output_dir}, for a validator that picks the name.
	File string `yaml:"file"`
}

// FileFormat is csv or json.
type FileFormat string

// The formats of an output.
const (
	CSV  FileFormat = "csv"
	JSON FileFormat = "json"
)

// Payload is a kind of payload besides VRPs.
type Payload string

// The kinds of payload.
const (
	ASPAs      Payload = "aspas"
	RouterKeys Payload = "router_keys"
)

// UnmarshalText reads a kind's name.
func (p *Payload) UnmarshalText(text []byte) error {
	*p = Payload(strings.ToLower(string(text)))
	if *p != ASPAs && *p != RouterKeys {
		return fmt.Errorf("%q is neither aspas nor router_keys", text)
	}
	return nil
}

// Kinds returns the names of the bundled adapters.
func Kinds() (kinds []string) {
	files, _ := fs.Glob(images.Files, "*.yaml") // the pattern is valid
	for _, file := range files {
		kinds = append(kinds, strings.TrimSuffix(file, ".yaml"))
	}
	return kinds
}

// Bundled reads the adapter of a kind.
func Bundled(kind string) (*Adapter, error) {
	text, err := images.Files.ReadFile(kind + ".yaml")
	if err != nil {
		return nil, err
	}
	doc, err := yamldoc.Parse(kind+".yaml", text)
	if err != nil {
		return nil, err
	}
	return decode(doc, kind, "", images.Files.ReadFile)
}

// Load reads a user's adapter.
func Load(file string) (*Adapter, error) {
	doc, err := yamldoc.ReadFile(file)
	if err != nil {
		return nil, err
	}
	folder, err := filepath.Abs(filepath.Dir(file))
	if err != nil {
		return nil, err
	}
	defaultName := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	return decode(doc, defaultName, folder, func(name string) ([]byte, error) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(folder, name)
		}
		return os.ReadFile(name)
	})
}

var (
	validName   = regexp.MustCompile(`^[a-z0-9]+([._-][a-z0-9]+)*$`)
	validImage  = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_./:@-]*$`)
	validUser   = regexp.MustCompile(`^[a-z_][a-z0-9_-]*$`)
	placeholder = regexp.MustCompile(`\$?\{[a-z_]+\}`)
)

// decode reads and checks an adapter. It calls readBeside to read a file that the adapter names.
func decode(doc *yamldoc.Document, name, folder string, readBeside func(string) ([]byte, error)) (*Adapter, error) {
	a := &Adapter{Format: Format, Name: name, Folder: folder, source: doc}
	if err := doc.Decode(a); err != nil {
		return nil, err
	}
	switch {
	case a.Format != Format:
		return nil, doc.Errorf("format", "this release reads format %d", Format)
	case !validName.MatchString(a.Name):
		return nil, doc.Errorf("name", "%q cannot name an adapter: use lower-case letters, digits and hyphens", a.Name)
	case (a.Image != "" && a.Dockerfile != "") || (a.Image == "" && a.Dockerfile == "" && len(a.HostPrograms) == 0):
		return nil, doc.Errorf("image", "give an image, a dockerfile or host_programs")
	case a.Image != "" && !validImage.MatchString(a.Image):
		return nil, doc.Errorf("image", "%q is not the name of an image", a.Image)
	case a.User != "" && !validUser.MatchString(a.User):
		return nil, doc.Errorf("user", "%q is not the name of a user", a.User)
	case len(a.Command) == 0:
		return nil, doc.Errorf("command", "give the program and its arguments as a list")
	case (a.Output == nil) == (a.RTR == nil):
		return nil, doc.Errorf("output", "give either output or rtr")
	case a.Output != nil && a.Output.Format != CSV && a.Output.Format != JSON:
		return nil, doc.Errorf("output.format", "%q is neither csv nor json", a.Output.Format)
	case a.Output != nil && a.Output.File != "" && !filepath.IsLocal(a.Output.File):
		return nil, doc.Errorf("output.file", "%q is not a name inside {output_dir}", a.Output.File)
	case len(a.Gives) > 0 && a.Output != nil && a.Output.Format == CSV:
		return nil, doc.Errorf("gives", "a CSV file holds only VRPs; use json")
	case a.RTR != nil:
		if err := a.RTR.check(doc); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(a.checkPlaceholders(doc), a.checkPaths(doc), a.placePrograms()); err != nil {
		return nil, err
	}
	if a.Dockerfile != "" {
		recipe, err := readBeside(a.Dockerfile)
		if err != nil {
			return nil, doc.Errorf("dockerfile", "%v", err)
		}
		if len(recipe) == 0 {
			return nil, doc.Errorf("dockerfile", "%s is empty", a.Dockerfile)
		}
		a.Recipe = string(recipe)
	}
	return a, nil
}

func (a *Adapter) checkPlaceholders(doc *yamldoc.Document) error {
	check := func(field, text string, known []string) error {
		for _, found := range placeholder.FindAllString(text, -1) {
			switch {
			case found == refreshPlaceholder && a.RTR == nil:
				return doc.Errorf(field, "{refresh} is for a validator that stays up; the lab itself runs this one again")
			case found == "{config}" && a.Config == "":
				return doc.Errorf(field, "{config} needs the field config")
			case found[0] != '$' && !slices.Contains(known, found):
				return doc.Errorf(field, "unknown placeholder %s%s", found, suggest.Nearest(found, slices.Values(known)))
			}
		}
		return nil
	}
	commandPlaceholders := slices.Concat(textPlaceholders, listPlaceholders)
	for i, arg := range a.Command {
		if err := check(fmt.Sprintf("command.%d", i), arg, commandPlaceholders); err != nil {
			return err
		}
	}
	return check("config", a.Config, textPlaceholders)
}

func (a *Adapter) checkPaths(doc *yamldoc.Document) error {
	for i, name := range a.ClearBeforeRun {
		if !filepath.IsLocal(name) {
			return doc.Errorf(fmt.Sprintf("clear_before_run.%d", i), "%q is not a name inside {cache}", name)
		}
	}
	for i, directory := range a.ExtraVolumes {
		a.ExtraVolumes[i] = path.Clean(directory)
		if !path.IsAbs(directory) || a.ExtraVolumes[i] == "/" || strings.Contains(directory, ":") {
			return doc.Errorf(fmt.Sprintf("volumes.%d", i),
				"%q is not a directory of the container, such as /var/lib/mine", directory)
		}
	}
	return nil
}
