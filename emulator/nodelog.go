package emulator

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/rpkilab/rpkilab/emulator/internal/plan"
)

const (
	excerptLines = 15
	excerptBytes = 8 << 10
)

// nodeLog is a node's log file, whose end is also kept for an error message.
type nodeLog struct {
	file *os.File
	tail []byte
}

func logName(node plan.NodeName) string { return string(node) + ".log" }

func createNodeLog(directory string, node plan.NodeName) (*nodeLog, error) {
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return nil, err
	}
	file, err := os.Create(filepath.Join(directory, logName(node)))
	return &nodeLog{file: file}, err
}

func (l *nodeLog) Write(b []byte) (int, error) {
	l.tail = append(l.tail, b...)
	if len(l.tail) > 2*excerptBytes {
		l.tail = bytes.Clone(l.tail[len(l.tail)-excerptBytes:])
	}
	return l.file.Write(b)
}

func (l *nodeLog) Close() error { return l.file.Close() }

func (l *nodeLog) excerpt() string {
	if len(l.tail) == 0 {
		return fmt.Sprintf("Its log, %s, is empty.", l.file.Name())
	}
	lines := strings.Split(strings.TrimSpace(string(l.tail)), "\n")
	return fmt.Sprintf(
		"The last lines of %s:\n  %s",
		l.file.Name(),
		strings.Join(lines[max(0, len(lines)-excerptLines):], "\n  "),
	)
}
