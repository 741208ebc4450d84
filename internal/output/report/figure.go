package report

import (
	"fmt"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
)

// longestFileName leaves room for a number and an extension on any file system.
const longestFileName = 200

// figure is a chart with its caption.
type figure struct {
	name    string // the words of its file's name
	Caption string
	chart   chart.Chart
}

// Picture returns the SVG. It is safe to embed, since package chart escapes all text.
func (f figure) Picture() template.HTML { return template.HTML(f.chart.SVG()) }

// figure returns the figure for a chart of this setting.
func (s setting) figure(name, caption string, c chart.Chart) figure {
	return figure{name + s.fileSuffix(), caption, c}
}

// subtitle returns the swept values and the notes as sentences, without those that are empty.
func (s setting) subtitle(notes ...string) string {
	var sentences []string
	for _, sentence := range append([]string{s.String()}, notes...) {
		if sentence != "" {
			sentences = append(sentences, sentence+".")
		}
	}
	return strings.Join(sentences, " ")
}

// repeatsNote says what means and whiskers stand for, given the repeats behind each. It is empty with no repeats.
func repeatsNote(counts []int) string {
	counts = slices.DeleteFunc(slices.Clone(counts), func(n int) bool { return n == 0 })
	switch {
	case len(counts) == 0 || slices.Max(counts) == 1:
		return ""
	case slices.Min(counts) == slices.Max(counts):
		return fmt.Sprintf("Means of %d repeats, with 95%% intervals", counts[0])
	}
	return fmt.Sprintf("Means of %d to %d repeats, with 95%% intervals", slices.Min(counts), slices.Max(counts))
}

// barsFigure gives bars their subtitle, and returns their figure.
func (s setting) barsFigure(name, caption string, c chart.Bars) figure {
	var counts []int
	for _, bar := range c.Bars {
		counts = append(counts, bar.Value.N)
	}
	c.Subtitle = s.subtitle(repeatsNote(counts))
	return s.figure(name, caption, c)
}

// addSentence ends the subtitle of each of a comparison's figures with a sentence.
func addSentence(figures []figure, sentence string) {
	for i, f := range figures {
		switch c := f.chart.(type) {
		case chart.Lines:
			c.Subtitle += " " + sentence
			figures[i].chart = c
		case chart.Bars:
			c.Subtitle += " " + sentence
			figures[i].chart = c
		case chart.Rows:
			c.Subtitle += " " + sentence
			figures[i].chart = c
		}
	}
}

var notInFileNames = regexp.MustCompile(`[^a-z0-9]+`)

// writeCharts replaces the charts in a directory.
func writeCharts(directory string, figures []figure) error {
	if err := chart.Clear(directory); err != nil {
		return err
	}
	taken := map[string]bool{}
	for _, f := range figures {
		dashed := notInFileNames.ReplaceAllString(strings.ToLower(f.name), "-")
		base := strings.Trim(dashed[:min(len(dashed), longestFileName)], "-")
		name := base
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s-%d", base, n)
		}
		taken[name] = true
		if err := chart.Write(directory, name, f.chart); err != nil {
			return err
		}
	}
	return nil
}
