package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/token"
	"os"
	"path/filepath"
	"slices"
)

// edit replaces the source between two positions.
type edit struct {
	from, to token.Pos
	text     string
}

// guardEdits returns the edits that put a site under package guard.
func guardEdits(s *site, number int) []edit {
	const open = "func() bool { return "
	if clause, ok := s.node.(*ast.CaseClause); ok {
		start := clause.Colon + 1
		return []edit{
			{start, start, fmt.Sprintf(" if guard.Rejects(%d, %strue }) {", number, open)},
			{clause.End(), clause.End(), " }"},
		}
	}
	call := "Accepts"
	if s.rejecting {
		call = "Rejects"
	}
	start := s.parts[0].Pos()
	edits := []edit{{start, start, fmt.Sprintf("guard.%s(%d, %s", call, number, open)}}
	for i := 1; i < len(s.parts); i++ {
		edits = append(edits, edit{s.parts[i-1].End(), s.parts[i].Pos(), " }, " + open})
	}
	return append(edits, edit{s.node.End(), s.node.End(), " })"})
}

// writeOverlay writes the edited files into a directory, and returns the path to give to "go build -overlay".
func writeOverlay(p *program, edits []edit, directory string) (string, error) {
	byFile := map[string][]edit{}
	for _, e := range edits {
		path := p.positions.Position(e.from).Filename
		byFile[path] = append(byFile[path], e)
	}
	replaced := map[string]string{}
	for path, edits := range byFile {
		afterName := p.files[path].Name.End()
		edits = append(edits, edit{afterName, afterName, fmt.Sprintf("; import %q", module+"test/mutate/guard")})
		slices.SortStableFunc(edits, func(a, b edit) int { return cmp.Compare(a.from, b.from) })
		var text []byte
		done := 0
		for _, e := range edits {
			text = append(text, p.text[path][done:p.positions.Position(e.from).Offset]...)
			text = append(text, e.text...)
			done = p.positions.Position(e.to).Offset
		}
		text = append(text, p.text[path][done:]...)
		replaced[path] = filepath.Join(directory, fmt.Sprintf("%d-%s", len(replaced), filepath.Base(path)))
		if err := os.WriteFile(replaced[path], text, 0o644); err != nil {
			return "", err
		}
	}
	index, err := json.Marshal(map[string]any{"Replace": replaced})
	if err != nil {
		return "", err
	}
	overlay := filepath.Join(directory, "overlay.json")
	return overlay, os.WriteFile(overlay, index, 0o644)
}
