package dataset

import (
	"slices"
	"strings"
)

const updateRow Cause = "it is a BGP update, and not an entry of a table"

// rowType is what a line of a collector's output stands for.
type rowType int

const (
	malformedRow rowType = iota
	tableEntry
	update
	dumpMark // the start or the end of a dump
)

// peerEntry holds the fields of a line that describe one peer's route.
type peerEntry struct {
	rowType
	peerAS, prefix, path string
}

// collectorRows reads the text that bgpdump and bgpreader make of MRT.
func (s *source) collectorRows(table *distinctRoutes, entryOf func(cells) peerEntry) error {
	return s.rows(func(r *row) Cause {
		entry := entryOf(r.fields)
		switch entry.rowType {
		case malformedRow:
			return badFields
		case update:
			r.leaveOut(updateRow)
			return ""
		case dumpMark:
			s.Rows--
			return ""
		}
		route, cause := asdot.originOfPath(entry.path)
		if cause == "" {
			route.Prefix, cause = parsePrefix(entry.prefix)
		}
		if cause == "" {
			r.leaveOut(table.add(route.orSpeakerAS(entry.peerAS)))
		}
		return cause
	})
}

func bgpdumpEntry(row cells) peerEntry {
	const peerAt = 4
	const prefixAt = 5
	pathAt := prefixAt + 1
	if strings.HasSuffix(row[0], "_AP") { // a path identifier comes between
		pathAt++
	}
	switch {
	case strings.HasPrefix(row[0], "BGP4MP"):
		return peerEntry{rowType: update}
	case !strings.HasPrefix(row[0], "TABLE_DUMP") || len(row) <= pathAt:
		return peerEntry{}
	}
	return peerEntry{tableEntry, row[peerAt], row[prefixAt], row[pathAt]}
}

// These are the values of the first field of bgpreader's rows, and of those that PyBGPStream prints.
var (
	ribRecords    = []string{"R", "rib"}
	updateRecords = []string{"U", "update"}
)

func isBGPReaderRow(row cells) bool {
	return len(row) >= 5 && len(row[1]) == 1 && bgpreaderEntry(row).rowType != malformedRow
}

func bgpreaderEntry(row cells) peerEntry {
	// Version 2 has the router's name and address before the peer's AS.
	peerAt := 7
	if strings.Contains(row.at(7), "/") {
		peerAt = 5
	}
	prefixAt := peerAt + 2
	pathAt := peerAt + 4
	switch {
	case slices.Contains(updateRecords, row[0]):
		return peerEntry{rowType: update}
	case !slices.Contains(ribRecords, row[0]):
		return peerEntry{}
	case row.at(1) == "B" || row.at(1) == "E":
		return peerEntry{rowType: dumpMark}
	case row.at(1) != "R" || len(row) <= pathAt+1:
		return peerEntry{}
	}
	return peerEntry{tableEntry, row[peerAt], row[prefixAt], row[pathAt]}
}
