package main

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/rpkilab/rpkilab/internal/text/cell"
)

// heartbeat is how often the step under way is printed when the output is not a terminal.
const heartbeat = 15 * time.Second

// progress writes a line for each thing done. On a terminal, a last line shows
// what is under way, with its time.
type progress struct {
	out      *os.File
	terminal bool
	start    time.Time
	stop     func()

	mu               sync.Mutex
	current          string
	since, mentioned time.Time
}

func startProgress(out *os.File) *progress {
	p := &progress{out: out, terminal: term.IsTerminal(int(out.Fd())) && os.Getenv("TERM") != "dumb", start: time.Now()}
	p.report("planning", false)
	stopped := make(chan struct{})
	p.stop = sync.OnceFunc(func() {
		stopped <- struct{}{}
		p.report("", false)
	})
	go func() {
		for {
			select {
			case <-stopped:
				return
			case <-time.After(500 * time.Millisecond):
				p.mu.Lock()
				p.draw()
				p.mu.Unlock()
			}
		}
	}()
	return p
}

// reportWarnings stands in for [progress.report] where no progress is wanted. Warnings come the same way.
func reportWarnings(text string, finished bool) {
	if finished && strings.HasPrefix(text, "warning: ") {
		fmt.Fprintln(os.Stderr, cell.Terminal(text))
	}
}

func (p *progress) report(text string, finished bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.current = cell.Terminal(text)
	p.since = time.Now()
	if finished || p.mentioned.IsZero() { // Many short steps in a row still get a heartbeat.
		p.mentioned = time.Now()
	}
	if finished {
		p.write(p.line(p.current) + "\n")
		p.current = ""
	}
	p.draw()
}

func (p *progress) line(text string) string {
	elapsed := int(time.Since(p.start).Seconds())
	return fmt.Sprintf("[%d:%02d] %s", elapsed/60, elapsed%60, text)
}

func (p *progress) write(text string) {
	if p.terminal {
		text = "\r\x1b[K" + text
	}
	_, _ = p.out.WriteString(text)
}

func (p *progress) draw() {
	line := p.line(fmt.Sprintf("%s (%d s)", p.current, int(time.Since(p.since).Seconds())))
	switch {
	case p.current == "":
		p.write("")
	case p.terminal:
		if width, _, err := term.GetSize(int(p.out.Fd())); err == nil && width > 0 {
			line = fmt.Sprintf("%.*s", width-1, line)
		}
		p.write(line)
	case time.Since(p.mentioned) >= heartbeat:
		p.write(line + "\n")
		p.mentioned = time.Now()
	}
}
