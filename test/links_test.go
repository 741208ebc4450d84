package test

import (
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/manual"
	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// Links to other sites are checked for their form alone, since no test may leave the machine.
func TestEveryLinkLeadsSomewhere(t *testing.T) {
	pages := map[string]*manual.Page{}
	for _, page := range manual.Pages(t, "..") {
		pages[page.Path] = page
	}
	linked := map[string]bool{"../README.md": true}
	check := func(from string, link manual.Snippet) {
		address, err := url.Parse(link.Text)
		if err != nil || address.IsAbs() {
			if err != nil || address.Scheme != "https" || address.Host == "" {
				t.Errorf("%s: %s is no https address", link.Where, link.Text)
			}
			return
		}
		target := from
		if address.Path != "" {
			target = filepath.Join(filepath.Dir(from), address.Path)
			linked[target] = true
		}
		if _, err := os.Stat(target); err != nil {
			t.Errorf("%s: %v", link.Where, err)
		} else if address.Fragment != "" && (pages[target] == nil || !slices.Contains(pages[target].Anchors, address.Fragment)) {
			t.Errorf("%s: %s has no heading #%s", link.Where, target, address.Fragment)
		}
	}
	for _, page := range pages {
		for _, link := range page.Links {
			check(page.Path, link)
		}
	}
	for path := range pages {
		if !linked[path] {
			t.Errorf("no page links to %s", path)
		}
	}
	for _, mention := range pagesNamedInCode(t) {
		check("../README.md", mention)
	}
}

// pagesNamedInCode returns each page that a message or a comment names, as a path from the top of the checkout.
func pagesNamedInCode(t *testing.T) (mentions []manual.Snippet) {
	t.Helper()
	page := regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\w-]+)?`)
	rig.Must(t, filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !slices.Contains([]string{".go", ".yaml", ".html"}, filepath.Ext(path)) {
			return err
		}
		text, err := os.ReadFile(path)
		for _, name := range page.FindAll(text, -1) {
			mentions = append(mentions, manual.Snippet{Where: path, Text: string(name)})
		}
		return err
	}))
	return mentions
}
