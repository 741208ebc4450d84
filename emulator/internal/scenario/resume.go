package scenario

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/rpkilab/rpkilab/internal/text/yamldoc"
	"github.com/rpkilab/rpkilab/result"
)

// Resume checks that f can go on with an earlier run, whose resolved scenario is the text of the named file. The two
// may differ only in their repeats and in the values that they sweep.
//
// It returns the scenario that describes both: f, with any values and repeats that only the finished points have.
func (f *File) Resume(name string, text []byte, finished []*result.Point) (*File, error) {
	if bytes.Equal(text, f.Resolved) {
		return f, nil
	}
	earlier, err := yamldoc.Parse(name, text)
	if err != nil {
		return nil, err
	}
	earlierAxes, err := sweepAxes(earlier)
	if err != nil {
		return nil, err
	}
	if err := f.compare(earlier, name, earlierAxes); err != nil {
		return nil, fmt.Errorf("the run to resume had another scenario or other --set values; %s has them: %w",
			name, err)
	}
	whole := f.source.Clone()
	for i, a := range f.axes {
		list := &yaml.Node{Kind: yaml.SequenceNode, Style: yaml.FlowStyle, Content: a.merge(earlierAxes[i], finished)}
		if len(list.Content) > len(a.values) {
			err = errors.Join(err, whole.Set([]string{"sweep", a.key}, list, name))
		}
	}
	repeats := f.Base.RepeatCount()
	for _, p := range finished {
		repeats = max(repeats, p.Repeat+1)
	}
	if repeats > f.Base.RepeatCount() {
		count := &yaml.Node{Kind: yaml.ScalarNode, Value: strconv.Itoa(repeats)}
		err = errors.Join(err, whole.Set([]string{"repeats"}, count, name))
	}
	if err != nil {
		return nil, err
	}
	return read(whole, f.path, nil)
}

// compare returns the first difference that keeps f from going on with an earlier scenario. Both are decoded by this
// release, so a default that an earlier release did not write out is no difference.
func (f *File) compare(earlier *yamldoc.Document, name string, earlierAxes []axis) error {
	if !slices.EqualFunc(earlierAxes, f.axes, func(a, b axis) bool { return slices.Equal(a.paths, b.paths) }) {
		return errors.New("the swept paths differ")
	}
	for i, a := range f.axes {
		if err := a.compare(earlierAxes[i]); err != nil {
			return err
		}
	}
	// Some defaults follow from swept fields, so both are taken at the point that the earlier file was resolved at.
	was, err := firstPointText(earlier, name, earlierAxes)
	if err != nil {
		return err
	}
	is, err := firstPointText(f.source, f.path, earlierAxes)
	if err != nil {
		return err
	}
	wasLines := strings.Split(was, "\n")
	isLines := strings.Split(is, "\n")
	for i := range min(len(wasLines), len(isLines)) {
		if wasLines[i] != isLines[i] {
			return fmt.Errorf("it has %s where this has %s", quoteLine(wasLines[i]), quoteLine(isLines[i]))
		}
	}
	return nil // Only the last line of each is empty, so they have the same length too.
}

func quoteLine(line string) string {
	if line == "" {
		return "nothing"
	}
	return fmt.Sprintf("%.80q", strings.TrimSpace(line))
}

// firstPointText returns the resolved scenario at the first value of each axis, without its sweep and repeats.
func firstPointText(doc *yamldoc.Document, name string, axes []axis) (string, error) {
	axes = slices.Clone(axes)
	for i := range axes {
		axes[i].values = axes[i].values[:1]
	}
	var f File
	if err := f.addPoints(doc, name, axes, nil); err != nil {
		return "", err
	}
	s := f.Points[0].Scenario
	s.Sweep = yaml.Node{}
	s.Repeats = 0
	text, err := s.resolved()
	return string(text), err
}

// compare checks that each value of both axes stands for the same settings, since results know a row only by its first.
func (a axis) compare(earlier axis) error {
	labels := a.labels()
	earlierLabels := earlier.labels()
	if hasTwins(labels) || hasTwins(earlierLabels) {
		if !slices.EqualFunc(a.values, earlier.values, sameValue) {
			return fmt.Errorf("the sweep of %s has a value twice, and so its list cannot change", a.paths[0])
		}
		return nil
	}
	for i, label := range labels {
		if at := slices.Index(earlierLabels, label); at >= 0 && !sameValue(a.values[i], earlier.values[at]) {
			return fmt.Errorf("the row for %s=%s differs", a.paths[0], label)
		}
	}
	return nil
}

// merge returns the axis's values, and among them those of an earlier axis that only finished points have.
// Each of those follows the value that it followed before.
func (a axis) merge(earlier axis, finished []*result.Point) []*yaml.Node {
	values := slices.Clone(a.values)
	labels := a.labels()
	next := 0
	for i, label := range earlier.labels() {
		hasValue := func(p *result.Point) bool { return p.HasSwept(a.paths[0], json.RawMessage(label)) }
		if at := slices.Index(labels, label); at >= 0 {
			next = at + 1
		} else if slices.ContainsFunc(finished, hasValue) {
			values = slices.Insert(values, next, earlier.values[i])
			labels = slices.Insert(labels, next, label)
			next++
		}
	}
	return values
}

// labels returns the JSON by which results know each value.
func (a axis) labels() (labels []string) {
	for _, value := range a.values {
		text, _ := jsonOf(a.row(value)[0]) // A value that fails was reported when its scenario was read.
		labels = append(labels, string(text))
	}
	return labels
}

func hasTwins(labels []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(labels)))) < len(labels)
}

func sameValue(a, b *yaml.Node) bool {
	first, firstErr := jsonOf(a)
	second, secondErr := jsonOf(b)
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}
