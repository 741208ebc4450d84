package node

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	// tailLines and tailLineRunes bound what a result quotes of a validator's output.
	tailLines     = 10
	tailLineRunes = 300
	// A line longer than lineBytes is matched in pieces.
	lineBytes    = 64 << 10
	drainTimeout = 2 * time.Second
)

// output passes a validator's standard output and standard error on to the log.
// It keeps the last lines, and watches for the one that ends a run.
type output struct {
	log  io.Writer
	sign *regexp.Regexp // matches the line that ends a run; may be nil
	eof  chan struct{}

	mu       sync.Mutex
	tail     []string
	runEnded time.Time // when sign first matched since reset
}

// open returns the end of a pipe to write to.
func (o *output) open() (*os.File, error) {
	r, w, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	eof := make(chan struct{})
	o.eof = eof
	go func() {
		defer close(eof)
		defer func() { _ = r.Close() }()
		o.copy(r)
	}()
	return w, nil
}

func (o *output) copy(from io.Reader) {
	in := bufio.NewReaderSize(from, lineBytes)
	log := bufio.NewWriter(o.log)
	for {
		line, err := in.ReadSlice('\n')
		_, _ = log.Write(line) // a log that is gone must not stop the validator
		o.note(bytes.TrimRight(line, "\r\n"))
		if in.Buffered() == 0 {
			_ = log.Flush()
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return
		}
	}
}

func (o *output) note(line []byte) {
	if len(line) == 0 {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	o.tail = append(o.tail[max(0, len(o.tail)+1-tailLines):], sanitizeLine(string(line)))
	if o.sign != nil && o.runEnded.IsZero() && o.sign.Match(line) {
		o.runEnded = time.Now()
	}
}

// sanitizeLine shortens a line and makes it valid UTF-8, so that a result can quote it.
func sanitizeLine(line string) string {
	return strings.ToValidUTF8(fmt.Sprintf("%.*s", tailLineRunes, line), "\uFFFD")
}

// drain waits for the output of processes that have all ended.
func (o *output) drain() {
	select {
	case <-o.eof:
	case <-time.After(drainTimeout):
	}
}

// reset forgets the last turn.
func (o *output) reset() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.tail = nil
	o.runEnded = time.Time{}
}

func (o *output) lastLines() []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Clone(o.tail)
}

// runEndedAt returns when the line that ends a run came in this turn, or zero if it has not.
func (o *output) runEndedAt() time.Time {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.runEnded
}
