// Package adapter reads the small YAML files that say how to run a stock
// validator. docs/validators.md is the reference.
package adapter

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/rpkilab/rpkilab/images"
	"github.com/rpkilab/rpkilab/internal/fault"
	"github.com/rpkilab/rpkilab/internal/suggest"
	"github.com/rpkilab/rpkilab/internal/yamldoc"
)

// Format is the version of adapter files.
const Format = 1

// Adapter says how to get a validator, run it and read its VRPs.
type Adapter struct {
	Format int    `yaml:"format"`
	Name   string `yaml:"name"`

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

	// A validator either runs once a round and writes Output, or stays up and serves RTR.
	Output *Output `yaml:"output"`
	RTR    *RTR    `yaml:"rtr"`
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

// RTR is a validator's own server.
type RTR struct {
	Port uint16 `yaml:"port"`
	// Refresh is the signal that starts a run. With none, the validator's own timer does.
	Refresh Signal `yaml:"refresh"`
	// Settle is how long to wait for more, past the longest injected delay, while
	// the VRPs are not right.
	Settle Settle `yaml:"settle"`
}

// Signal is a signal's name.
type Signal string

var signals = map[Signal]syscall.Signal{"SIGHUP": syscall.SIGHUP, "SIGUSR1": syscall.SIGUSR1, "SIGUSR2": syscall.SIGUSR2, "SIGALRM": syscall.SIGALRM}

// Number is zero for no signal.
func (s Signal) Number() syscall.Signal { return signals[s] }

// UnmarshalText reads a name such as SIGUSR1.
func (s *Signal) UnmarshalText(text []byte) error {
	if *s = Signal("SIG" + strings.TrimPrefix(strings.ToUpper(string(text)), "SIG")); s.Number() == 0 {
		return fmt.Errorf("%q is not one of SIGHUP, SIGUSR1, SIGUSR2 and SIGALRM", text)
	}
	return nil
}

// Settle is a time with its unit.
type Settle time.Duration

const defaultSettle = Settle(90 * time.Second)

// UnmarshalText reads a time such as 90s.
func (s *Settle) UnmarshalText(text []byte) error {
	d, err := fault.ParseTime(text)
	*s = Settle(d)
	return err
}

// Kinds gives the names of the bundled adapters.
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
	return decode(doc, kind, images.Files.ReadFile)
}

// Load reads a user's adapter.
func Load(path string) (*Adapter, error) {
	doc, err := yamldoc.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return decode(doc, strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), func(name string) ([]byte, error) {
		if !filepath.IsAbs(name) {
			name = filepath.Join(filepath.Dir(path), name)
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

func decode(doc *yamldoc.Document, name string, beside func(string) ([]byte, error)) (*Adapter, error) {
	a := &Adapter{Format: Format, Name: name}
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
	case a.RTR != nil && a.RTR.Port == 0:
		return nil, doc.Errorf("rtr.port", "give the port that the validator serves RTR on")
	case a.RTR != nil && a.RTR.Settle == 0:
		a.RTR.Settle = defaultSettle
	}
	for i, arg := range a.Command {
		for _, found := range placeholder.FindAllString(arg, -1) {
			if found[0] != '$' && !slices.Contains(placeholders, found) {
				return nil, doc.Errorf(fmt.Sprintf("command.%d", i), "unknown placeholder %s%s", found, suggest.Nearest(found, slices.Values(placeholders)))
			}
		}
	}
	if a.Dockerfile != "" {
		recipe, err := beside(a.Dockerfile)
		if err != nil {
			return nil, doc.Errorf("dockerfile", "%v", err)
		}
		a.Recipe = string(recipe)
	}
	return a, nil
}
