package manual

import (
	"bytes"
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

// Reader follows a page in one shell: it saves each file, runs each command, and compares each sample of output.
type Reader struct {
	Directory string
	Env       []string
	// Replace, if set, may change a command before it runs.
	Replace func(args []string) []string
}

// interruptGrace is how long a command has to remove its lab once the test has ended.
const interruptGrace = time.Minute

// Follow fails the test at the first step that does not go as the page says. It returns how many commands it ran.
func (r Reader) Follow(t *testing.T, page *Page) (commands int) {
	t.Helper()
	var output transcript
	shell, err := interp.New(
		interp.Dir(r.Directory),
		interp.Env(expand.ListEnviron(r.Env...)),
		interp.StdIO(nil, &output, &output),
		interp.Params("-o", "pipefail"),
		interp.ExecHandlers(func(interp.ExecHandlerFunc) interp.ExecHandlerFunc {
			execute := interp.DefaultExecHandler(interruptGrace)
			return func(ctx context.Context, args []string) error {
				if r.Replace != nil {
					args = r.Replace(args)
				}
				return execute(ctx, args)
			}
		}),
	)
	rig.Must(t, err)
	for _, block := range page.Blocks {
		switch {
		case block.File != "":
			block.Save(t, shell.Dir)
		case block.Language == Shell:
			output.text.Reset()
			commands += runBlock(t, shell, block, &output)
		case block.Language == Output:
			if line := FirstLineLacking(block.Text, output.text.String()); line != "" {
				t.Fatalf("%s: the output has no line like\n%s\nin:\n%s", block.Where, line, &output.text)
			}
		case block.Language != YAML: // Another test checks every YAML example.
			t.Fatalf("%s: this block is not a file, commands or output, so nothing checks it", block.Where)
		}
	}
	return commands
}

var exitsWith = regexp.MustCompile(`^ exits with (\d+)`)

func runBlock(t *testing.T, shell *interp.Runner, block Block, output *transcript) (commands int) {
	t.Helper()
	file, err := syntax.NewParser(syntax.KeepComments(true)).Parse(strings.NewReader(block.Text), block.Where)
	rig.Must(t, err)
	for _, statement := range file.Stmts {
		want := 0
		for _, comment := range statement.Comments {
			if code := exitsWith.FindStringSubmatch(comment.Text); code != nil {
				want, _ = strconv.Atoi(code[1]) // These are digits.
			}
		}
		start := time.Now()
		err := shell.Run(t.Context(), statement)
		status, isStatus := errors.AsType[interp.ExitStatus](err)
		command := block.Text[statement.Pos().Offset():statement.End().Offset()]
		if (err != nil && !isStatus) || int(status) != want {
			t.Fatalf("%s: %s: got %v, want exit code %d:\n%s", block.Where, command, err, want, &output.text)
		}
		t.Logf("%5.1f s  %s", time.Since(start).Seconds(), command)
	}
	return len(file.Stmts)
}

// transcript holds both outputs of commands, as a terminal would.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

// figure matches a number with its unit, a time such as 1h5m, or a generated name that starts with a digit.
var figure = regexp.MustCompile(`\b[0-9][0-9a-zµ.-]*`)

// FirstLineLacking returns the first line of a sample that an output does not have in its turn, or "" if it has all.
// Figures and spacing may differ, the output may have more lines, and "..." stands for lines that are left out, or
// for the rest of a line.
func FirstLineLacking(sample, output string) string {
	shape := func(line string) string { return strings.Join(strings.Fields(figure.ReplaceAllString(line, "0")), " ") }
	var rest []string
	for line := range strings.Lines(output) {
		rest = append(rest, shape(line))
	}
	for line := range strings.Lines(sample) {
		want := shape(line)
		if want == "" || want == "..." {
			continue
		}
		start, isCut := strings.CutSuffix(want, "...")
		at := slices.IndexFunc(rest, func(got string) bool { return got == want || (isCut && strings.HasPrefix(got, start)) })
		if at < 0 {
			return line
		}
		rest = rest[at+1:]
	}
	return ""
}
