// Package manual reads the project's Markdown, so that tests can hold it to the product.
//
// [Pages] returns each [Page] with its links, headings and code. [Commands] finds the calls of rpkilab in that code,
// and a [Reader] follows a page as a user would. CONTRIBUTING.md has the conventions that pages keep for this.
package manual

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// Page is one Markdown file.
type Page struct {
	Path string
	// Anchors has the fragment that leads to each heading.
	Anchors []string
	// Links has the destination of each link and image.
	Links []Snippet
	// Spans has each piece of code inside a sentence or a table.
	Spans  []Snippet
	Blocks []Block
}

// Snippet is some text of a page.
type Snippet struct {
	// Where is the file and line.
	Where string
	Text  string
}

// Language is the word after a block's opening fence. An indented block has none.
type Language string

// These are the languages that tests tell apart.
const (
	Shell   Language = "sh"
	Console Language = "console" // commands after "$ ", and their output
	Output  Language = "text"
	YAML    Language = "yaml"
)

// Block is a block of code.
type Block struct {
	Snippet
	Language Language
	// File is the name that the paragraph before tells the reader to save the block as, if it does.
	File string
}

// Pages returns the Markdown files at the top of a checkout or an archive, and those in its docs.
func Pages(t *testing.T, root string) (pages []*Page) {
	t.Helper()
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		paths, err := filepath.Glob(filepath.Join(root, pattern))
		rig.Must(t, err)
		for _, path := range paths {
			pages = append(pages, Read(t, path))
		}
	}
	if len(pages) == 0 {
		t.Fatalf("%s has no manual", root)
	}
	return pages
}

var saveAs = regexp.MustCompile("(?s)[Ss]ave .*as\\s`([^`]+)`:$")

// Read returns one page.
func Read(t *testing.T, path string) *Page {
	t.Helper()
	source, err := os.ReadFile(path)
	rig.Must(t, err)
	page := &Page{Path: path}
	at := func(n ast.Node, content []byte) Snippet {
		line := 1 + bytes.Count(source[:offsetOf(n)], []byte("\n"))
		return Snippet{fmt.Sprintf("%s:%d", path, line), string(content)}
	}
	parser := goldmark.New(goldmark.WithExtensions(extension.Table)).Parser()
	visit := func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch n := node.(type) {
		case *ast.Heading:
			page.addAnchor(string(plainText(n, source)))
		case *ast.Link:
			page.Links = append(page.Links, at(n, n.Destination))
		case *ast.Image:
			page.Links = append(page.Links, at(n, n.Destination))
		case *ast.CodeSpan:
			page.Spans = append(page.Spans, at(n, bytes.ReplaceAll(plainText(n, source), []byte("\n"), []byte(" "))))
		case *ast.CodeBlock:
			page.Blocks = append(page.Blocks, Block{Snippet: at(n, n.Lines().Value(source))})
		case *ast.FencedCodeBlock:
			block := Block{Snippet: at(n, n.Lines().Value(source)), Language: Language(n.Language(source))}
			if before, ok := n.PreviousSibling().(*ast.Paragraph); ok {
				if name := saveAs.FindSubmatch(before.Lines().Value(source)); name != nil {
					block.File = string(name[1])
				}
			}
			page.Blocks = append(page.Blocks, block)
		}
		return ast.WalkContinue, nil
	}
	rig.Must(t, ast.Walk(parser.Parse(text.NewReader(source)), visit))
	return page
}

// offsetOf returns where the block that holds a node starts.
func offsetOf(n ast.Node) int {
	for ; n != nil; n = n.Parent() {
		if n.Type() == ast.TypeBlock && n.Lines().Len() > 0 {
			return n.Lines().At(0).Start
		}
	}
	return 0
}

func plainText(n ast.Node, source []byte) (plain []byte) {
	if leaf, ok := n.(*ast.Text); ok {
		return leaf.Value(source)
	}
	for child := n.FirstChild(); child != nil; child = child.NextSibling() {
		plain = append(plain, plainText(child, source)...)
	}
	return plain
}

// addAnchor adds a heading's fragment, as GitHub and GitLab make it.
func (p *Page) addAnchor(heading string) {
	base := strings.Map(func(r rune) rune {
		switch {
		case r == ' ':
			return '-'
		case unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' || r == '_':
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
	anchor := base
	for n := 1; slices.Contains(p.Anchors, anchor); n++ {
		anchor = fmt.Sprintf("%s-%d", base, n)
	}
	p.Anchors = append(p.Anchors, anchor)
}

// Save writes a block that has a File into a directory.
func (b Block) Save(t *testing.T, directory string) {
	t.Helper()
	path := filepath.Join(directory, b.File)
	rig.Must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	rig.Must(t, os.WriteFile(path, []byte(b.Text), 0o644))
}
