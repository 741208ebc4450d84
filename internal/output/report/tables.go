package report

import (
	"fmt"
	"strings"

	"github.com/rpkilab/rpkilab/result"
)

// cellClass returns the CSS class for a cell of a live lab's tables.
func cellClass(column, text string) string {
	switch column {
	case "Status":
		if text != string(result.OK) {
			return "text bad"
		}
		return "text"
	case "Missing", "Unexpected", "Transient":
		if text != "0" {
			return "bad"
		}
	}
	return ""
}

// stateClass returns the CSS class for a cell of a watched route's history.
func stateClass(text string) string {
	switch state, _, _ := strings.Cut(text, " "); state {
	case "valid", "invalid", "not-found":
		return "state " + state
	}
	return "state quiet"
}

// codeCell is [code] for a cell of a Markdown table, which a bar ends even inside a code span.
func codeCell(text string) string { return strings.ReplaceAll(code(text), "|", `\|`) }

func writeMarkdownRow(b *strings.Builder, cells ...string) {
	fmt.Fprintf(b, "| %s |\n", strings.Join(cells, " | "))
}

// writeWatchedMarkdown writes the watched routes, if there are any, as one table.
func writeWatchedMarkdown(b *strings.Builder, p *result.Point) {
	tables := p.WatchTables()
	if tables == nil {
		return
	}
	then := "Then"
	if p.Live != nil {
		then += ", in lab time"
	}
	writeMarkdownRow(b, "Watched routes", "Seen by", "At first", then)
	b.WriteString("|---|---|---|---|\n")
	for _, t := range tables {
		routes := t.Title
		for _, row := range t.Rows {
			writeMarkdownRow(b, routes, codeCell(row[0]), row[1], strings.Join(row[2:], ", "))
			routes = ""
		}
	}
	b.WriteString("\n")
	for _, note := range tables[len(tables)-1].Notes {
		b.WriteString(note + "\n\n")
	}
}

// writeFiguresMarkdown writes the validators' figures.
func writeFiguresMarkdown(b *strings.Builder, p *result.Point) {
	if p.Live != nil {
		for _, t := range p.LiveTables() {
			writeMarkdownTable(b, t)
		}
		return
	}
	b.WriteString("| Validator | Status | Updates | Mean latency | Missing | Unexpected | " +
		"Transient | CPU | Memory |\n|---|---|--:|--:|--:|--:|--:|--:|--:|\n")
	for _, name := range p.Order {
		v := p.Validators[name]
		fmt.Fprintf(b, "| %s | %s | %d | %s | %d | %d | %d | %s | %s |\n",
			codeCell(name), v.StatusText(), v.Updates, v.Latency.MeanText(), v.Missing, v.Unexpected,
			v.TransientRoutes, v.CPU, result.Bytes(v.PeakRSS))
	}
	b.WriteString("\n")
}

func writeMarkdownTable(b *strings.Builder, t result.Table) {
	fmt.Fprintf(b, "%s:\n\n", t.Title)
	writeMarkdownRow(b, t.Columns...)
	fmt.Fprintf(b, "|---|%s\n", strings.Repeat("--:|", len(t.Columns)-1))
	for _, row := range t.Rows {
		writeMarkdownRow(b, append([]string{codeCell(row[0])}, row[1:]...)...)
	}
	b.WriteString("\n")
	for _, note := range t.Notes {
		b.WriteString(code(note) + "\n\n")
	}
}
