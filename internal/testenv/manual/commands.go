package manual

import (
	"regexp"
	"strings"
	"testing"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"
)

// Command is a call of rpkilab that a page shows.
type Command struct {
	Where string
	// Args has the words after "rpkilab", as a shell would pass them on.
	Args []string
}

// call matches from where a line calls rpkilab: at its start, after a prompt, or as a step of a CI job.
var call = regexp.MustCompile(`(?m)^\s*(?:\$ |- run: |run: |- )?(?:\S*/)?(rpkilab (?:.*\\\n)*.*)$`)

// Commands returns each call of rpkilab in the code of a page. Output that quotes a command is left out.
func Commands(t *testing.T, page *Page) (commands []Command) {
	t.Helper()
	snippets := page.Spans
	for _, block := range page.Blocks {
		if block.Language != Output {
			snippets = append(snippets, block.Snippet)
		}
	}
	for _, snippet := range snippets {
		for _, match := range call.FindAllStringSubmatch(snippet.Text, -1) {
			file, err := syntax.NewParser().Parse(strings.NewReader(match[1]), snippet.Where)
			if err != nil {
				t.Errorf("%s: %v", match[1], err)
				continue
			}
			for node := range syntax.Preorder(file) {
				first, ok := node.(*syntax.CallExpr)
				if !ok {
					continue
				}
				words, err := expand.Fields(nil, first.Args...)
				if err != nil {
					t.Errorf("%s: %s: %v", snippet.Where, match[1], err)
					break
				}
				commands = append(commands, Command{snippet.Where, words[1:]})
				break
			}
		}
	}
	return commands
}
