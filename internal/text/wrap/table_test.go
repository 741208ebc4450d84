package wrap

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestAnyTableFitsAndKeepsEveryCell(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		columns := 1 + random.IntN(14)
		var rows [][]string
		for row := range 2 + random.IntN(4) {
			var cells []string
			for column := range columns {
				filler := strings.Repeat([]string{"x", "±", "語"}[random.IntN(3)], random.IntN(1+random.IntN(1+random.IntN(99))))
				cells = append(cells, fmt.Sprintf("<%d:%d%s>", row, column, filler))
			}
			rows = append(rows, cells)
		}
		text := Table{Header: rows[0], Rows: rows[1:]}.String()
		for line := range strings.SplitSeq(text, "\n") {
			if len([]rune(line))+strings.Count(line, "語") > Width {
				t.Fatalf("a line is too wide:\n%s", text)
			}
		}
		squeezed := strings.Join(strings.Fields(text), "")
		for _, row := range rows {
			for _, cell := range row {
				if !strings.Contains(squeezed, cell) {
					t.Fatalf("%s is lost:\n%s", cell, text)
				}
			}
		}
	}
}

func TestPairedColumnsMoveTogether(t *testing.T) {
	wide := strings.Repeat("x", 64)
	table := Table{
		Header: []string{"NAME", "WIDE", "MEAN", "MEDIAN", "LAST"},
		Rows:   [][]string{{"a", wide, "1", "2", "3"}},
		Paired: []string{"MEDIAN"},
	}
	want := "NAME  WIDE\na     " + wide + "\n\nNAME  MEAN  MEDIAN  LAST\na     1     2       3\n"
	if got := table.String(); got != want {
		t.Errorf("got:\n%s", got)
	}
}
