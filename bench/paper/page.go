package main

import (
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/rpkilab/rpkilab/internal/output/report/chart"
	"github.com/rpkilab/rpkilab/internal/output/resultdir"
)

const pageFile = "index.html"

//go:embed page.html
var pageText string

var pageTemplate = template.Must(template.New("").Parse(pageText))

// page is the comparison with the paper.
type page struct {
	// Machine says what the first result ran on.
	Machine string
	// Problems has what is missing or has failed.
	Problems []string
	Sections []placedSection
}

// placedSection is a section with the scenario that it comes from.
type placedSection struct {
	section
	Scenario, Size string
	Warnings       int
}

// picture is a chart on the page.
type picture struct {
	Name string
	SVG  template.HTML
}

// Pictures returns the section's charts. They are safe to embed, since package chart escapes all text.
func (s placedSection) Pictures() (pictures []picture) {
	for _, c := range s.charts {
		pictures = append(pictures, picture{c.name, template.HTML(c.SVG())})
	}
	return pictures
}

// newPage reads whatever results a directory has.
func newPage(directory string) (*page, error) {
	p := &page{}
	for _, s := range studies {
		o, err := readOutcome(filepath.Join(directory, s.scenario))
		switch {
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return nil, err
		case o == nil:
			p.Problems = append(p.Problems, s.scenario+" has not been run.")
			continue
		case !o.Complete:
			p.Problems = append(p.Problems, s.scenario+" is not finished.")
		case !o.Passed:
			p.Problems = append(p.Problems, s.scenario+" has a failed check.")
		}
		p.add(s, o)
	}
	return p, nil
}

func (p *page) add(s study, o *outcome) {
	largest := o.last().Points[0]
	if p.Machine == "" {
		host := largest.Emulator.Host
		p.Machine = fmt.Sprintf("rpkilab %s, %s, on %d cores (%s).", o.Version, o.Started.Format("2006-01-02"), host.Cores, host.CPU)
	}
	size := fmt.Sprintf("%d routes and up to %d points, at a time scale of %g",
		largest.Topology.Routes, largest.Topology.Pubpoints, o.timeScale)
	for _, made := range s.sections(o) {
		p.Sections = append(p.Sections, placedSection{made, s.scenario, size, len(o.Warnings())})
	}
}

func (p *page) write(directory string) error {
	charts := filepath.Join(directory, resultdir.ChartsDir)
	err := errors.Join(os.MkdirAll(directory, 0o755), chart.Clear(charts))
	for _, s := range p.Sections {
		for _, c := range s.charts {
			err = errors.Join(err, chart.Write(charts, c.name, c.Chart))
		}
	}
	var html strings.Builder
	err = errors.Join(err, pageTemplate.Execute(&html, p))
	return errors.Join(err, os.WriteFile(filepath.Join(directory, pageFile), []byte(html.String()), 0o644))
}

// markdown returns the claims as the table of docs/paper.md.
func (p *page) markdown() string {
	var b strings.Builder
	b.WriteString("| Claim | Theirs | Ours | Seeds | Verdict |\n|---|--:|--:|--:|---|\n")
	for _, s := range p.Sections {
		fmt.Fprintf(&b, "| **%s** | | | | |\n", s.Title)
		for _, c := range s.Claims {
			fmt.Fprintf(&b, "| %s | %s | %s | %d | %s |\n", c.Text, c.Theirs(), c.Ours(), c.Seeds(), c.Verdict())
		}
	}
	return b.String()
}

// missedTargets returns an error for each imitation that is not like its program. The paper's figures are no targets.
func (p *page) missedTargets() (missed []error) {
	for _, s := range p.Sections {
		for _, c := range s.Claims {
			if s.Source != "" && c.Verdict() != agrees {
				missed = append(missed, fmt.Errorf("%s: %s is not within %.0f%% of %s", c.Text, c.Ours(), 100*tolerance, c.Theirs()))
			}
		}
	}
	return missed
}
