package fault

import (
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"github.com/rpkilab/rpkilab/generator"
	"github.com/rpkilab/rpkilab/internal/lab/deredit"
	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
)

// Publish adds files of the user's own to a CA's directory and manifest.
type Publish generator.Packed[generator.Extra]

func (p Publish) affect(e *Effect) { e.Flaws.Extras += generator.Packed[generator.Extra](p) }

func (p Publish) after(earlier Fault) Fault { return earlier.(Publish) + p }

// List returns the files.
func (p Publish) List() []generator.Extra { return generator.Packed[generator.Extra](p).Unpack() }

// WrittenFile is one published file as a scenario writes it.
type WrittenFile struct {
	Name       string  `yaml:"name"`
	Text       *string `yaml:"text,omitempty"`
	Base64     *string `yaml:"base64,omitempty"`
	File       *string `yaml:"file,omitempty"`
	DER        *string `yaml:"der,omitempty"`
	Unlisted   bool    `yaml:"unlisted,omitempty"`
	FailsFetch bool    `yaml:"fails_fetch,omitempty"`
}

// DecodeValue reads one file, or a list of them. It leaves those that have a source for the caller to read.
func (p *Publish) DecodeValue(v yamldoc.Value) error {
	items := v.Items()
	if len(items) == 0 || len(items) > maxItems {
		return v.Errorf("give from 1 to %d files", maxItems)
	}
	var extras []generator.Extra
	for _, item := range items {
		x, err := decodeExtra(item)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(extras, func(other generator.Extra) bool { return other.Name == x.Name }) {
			return item.Field("name").Errorf("an earlier file is named %q", x.Name)
		}
		extras = append(extras, x)
	}
	*p = Publish(generator.Pack(extras...))
	return nil
}

func decodeExtra(v yamldoc.Value) (x generator.Extra, err error) {
	var w WrittenFile
	if err := v.Decode(&w); err != nil {
		return x, err
	}
	if err := checkFileName(w.Name); err != nil {
		return x, v.Field("name").Errorf("%v", err)
	}
	x = generator.Extra{Name: w.Name, Unlisted: w.Unlisted, FailsFetch: w.FailsFetch}
	given := slices.DeleteFunc([]*string{w.Text, w.Base64, w.File, w.DER}, func(s *string) bool { return s == nil })
	switch {
	case len(given) != 1:
		return x, v.Errorf("give exactly one of text, base64, file and der")
	case w.Text != nil:
		x.Data = []byte(*w.Text)
	case w.Base64 != nil:
		if x.Data, err = base64.StdEncoding.DecodeString(strings.Join(strings.Fields(*w.Base64), "")); err != nil {
			return x, v.Field("base64").Errorf("%v", err)
		}
	case w.File != nil:
		x.Source = *w.File
		if x.Source == "" {
			return x, v.Field("file").Errorf("the path is empty")
		}
	default:
		x.Notation = *w.DER
		if _, err := deredit.Build(x.Notation, deredit.Context{Start: time.Now()}); err != nil {
			return x, v.Field("der").Errorf("%v", err)
		}
	}
	return x, nil
}

// MarshalYAML writes the list of files.
func (p Publish) MarshalYAML() (any, error) {
	var written []WrittenFile
	for _, x := range p.List() {
		w := WrittenFile{Name: x.Name, Unlisted: x.Unlisted, FailsFetch: x.FailsFetch}
		switch {
		case x.Source != "":
			w.File = &x.Source
		case x.Notation != "":
			w.DER = &x.Notation
		default:
			w.Base64 = new(base64.StdEncoding.EncodeToString(x.Data))
		}
		written = append(written, w)
	}
	return written, nil
}
