package resultdir

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// openCSV opens a file for appending. It keeps only the complete rows whose point index is below
// points, and gives them any columns that the release which wrote them did not have.
func openCSV(path string, header []string, points int) (*os.File, error) {
	text, err := os.ReadFile(path)
	if err != nil && points > 0 {
		return nil, err
	}
	keep := 0
	for line := range bytes.Lines(text) {
		first, _, _ := bytes.Cut(line, []byte(","))
		if point, _ := strconv.Atoi(string(first)); point >= points || !bytes.HasSuffix(line, []byte("\n")) {
			break
		}
		keep += len(line)
	}
	if keep > 0 {
		if keep, err = addColumns(path, text[:keep], header); err != nil {
			return nil, err
		}
	}
	f, err := os.OpenFile(path, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o644)
	if err == nil {
		err = f.Truncate(int64(keep))
	}
	if err == nil && keep == 0 {
		err = csv.NewWriter(f).WriteAll([][]string{header})
	}
	return f, err
}

// addColumns makes sure that the file starts with the given lines under the given header, and returns
// their size. If they lack the header's last columns, it replaces the file atomically with one in which
// those are empty.
func addColumns(path string, lines []byte, header []string) (size int, err error) {
	first, rows, _ := bytes.Cut(lines, []byte("\n"))
	found := strings.Split(strings.TrimSpace(string(first)), ",")
	if slices.Equal(found, header) {
		return len(lines), nil
	}
	if len(found) > len(header) || !slices.Equal(found, header[:len(found)]) {
		return 0, fmt.Errorf("%s:1: this release cannot add to these columns; run again without --resume", path)
	}
	text := []byte(strings.Join(header, ",") + "\n")
	ending := strings.Repeat(",", len(header)-len(found)) + "\n"
	for row := range bytes.Lines(rows) {
		text = append(text, bytes.TrimRight(row, "\r\n")...)
		text = append(text, ending...)
	}
	return len(text), replaceFile(path, text)
}

func appendRows[Row interface{ Record(int) []string }](f *os.File, point int, rows []Row) error {
	records := make([][]string, len(rows))
	for i, row := range rows {
		records[i] = row.Record(point)
	}
	return csv.NewWriter(f).WriteAll(records)
}
