package dataset

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/internal/rpki/rrdp"
)

// kind is the kind of data that a file holds.
type kind string

const (
	unknown       kind = ""
	routes        kind = "a routing table"
	vrps          kind = "a VRP dump"
	delegations   kind = "a registry's statistics file"
	objects       kind = "a cache of RPKI objects"
	relationships kind = "a list of AS relationships"
	delays        kind = "a list of sync times"
)

// advice names formats that would work for a kind of file.
var advice = map[kind]string{
	routes: `give an MRT dump, the output of bgpdump -m, bgpreader or show ip bgp, ` +
		`or CSV with the header "prefix,origin" or "prefix,as_path"`,
	vrps: `give a validator's CSV, JSON, BIRD or OpenBGPD output, ` +
		`or CSV with the header "ASN,IP Prefix,Max Length"`,
	delegations:   `give a registry's delegated file, or CSV with the header "rir,country,prefix"`,
	objects:       "give a directory or a tar archive of objects, or an RRDP snapshot",
	relationships: `give a CAIDA as-rel file, with rows such as "64496|64500|-1"`,
	delays:        `give rpki-client's metrics, or CSV with the header "host,seconds"`,
}

// These formats have a reader of their own. Any other format is a table.
const (
	mrtFormat       = "MRT table dump"
	jsonFormat      = "JSON"
	bgpToolsFormat  = "bgp.tools JSON lines"
	bgpdumpFormat   = "bgpdump -m"
	bgpreaderFormat = "bgpreader"
	showBGPFormat   = "show ip bgp"
	birdFormat      = "BIRD"
	openBGPDFormat  = "OpenBGPD"
	listingFormat   = "prefix-maxLength and origin"
	rtrclientFormat = "RTRlib CSV"
	pfx2asFormat    = "CAIDA pfx2as"
	statsFormat     = "RIR statistics"
	metricsFormat   = "rpki-client metrics"
	logFormat       = "rpki-client log"
	tarFormat       = "tar archive"
	rrdpFormat      = "RRDP"
	derFormat       = "DER"
)

// layout is how to read a file.
type layout struct {
	kind   kind
	format string
	// These fields describe a table: its separator, the number of lines before its
	// first row, and where each column is, counted from 1.
	separator byte
	preamble  int
	headed    bool // the last of those lines names the columns
	width     int  // of that line
	columns   [columnCount]int
	notation  notation
}

// originAt returns the column of origins or, in a table of paths, the column of paths.
func (l layout) originAt() int { return max(l.columns[originColumn], l.columns[pathColumn]) }

// hasRowPerPeer reports whether the format lists a route once for each peer that has it.
func (l layout) hasRowPerPeer() bool {
	return l.format == bgpdumpFormat || l.format == bgpreaderFormat || l.format == showBGPFormat
}

var (
	bgpToolsLine = regexp.MustCompile(`^\{[^\n]*"CIDR"\s*:`)
	jsonStart    = regexp.MustCompile(`^(\{(\D|$)|\[\s*[{\]])`) // and not an AS set
)

func identify(head []byte) layout {
	text := bytes.TrimSpace(head)
	has := func(part string) bool { return bytes.Contains(head, []byte(part)) }
	if l := identifyBinary(head); l.format != "" {
		return l
	}
	switch {
	case len(text) == 0:
		return layout{format: "an empty file"}
	case bgpToolsLine.Match(text):
		return layout{kind: routes, format: bgpToolsFormat}
	case jsonStart.Match(text) && has(`"slurmVersion"`):
		return layout{format: "a SLURM file"}
	case jsonStart.Match(text) && has(`"routerId"`):
		return layout{format: "a router's table in JSON"}
	case jsonStart.Match(text):
		return layout{kind: vrps, format: jsonFormat}
	case text[0] == '<':
		return identifyXML(head)
	case has("\nrpki_client_") || bytes.HasPrefix(text, []byte("rpki_client_")):
		return layout{kind: delays, format: metricsFormat}
	case has("rpki-client: ") || has("rpki-client[") || has(": pulling from "):
		return layout{kind: delays, format: logFormat}
	}
	lines := headLines(head)
	if slices.ContainsFunc(lines, isShowBGPHeading) {
		return layout{kind: routes, format: showBGPFormat}
	}
	for i, line := range lines {
		if strings.HasPrefix(line, "{") && bgpToolsLine.MatchString(line) { // below a comment
			return layout{kind: routes, format: bgpToolsFormat, preamble: i}
		}
		if format := statementFormat(line); format != "" {
			return layout{kind: vrps, format: format}
		}
		if l := identifyTable(lines, i); l.format != "" {
			return l
		}
	}
	return layout{format: "text with no row or header that is known"}
}

// identifyTable returns the layout of a table whose header or first row is at a line, if there is one.
func identifyTable(lines []string, at int) layout {
	for _, separator := range []byte("\t|;, ") {
		if isBlankOrComment(lines[at], separator) {
			continue
		}
		l := byHeader(sample{lines, at, separator})
		l.preamble = at + 1
		if l.format == "" {
			l = byRows(sample{lines, at, separator})
			l.preamble = at
		}
		if l.format != "" {
			l.separator = separator
			return l
		}
	}
	return layout{}
}

// sample is the start of a file, taken as a table that begins at one of its lines.
type sample struct {
	lines     []string
	first     int
	separator byte
}

// cells is the fields of a row.
type cells []string

// at returns a field, counted from 0, or nothing if the row has no such field.
func (c cells) at(i int) string {
	if i < 0 || i >= len(c) {
		return ""
	}
	return c[i]
}

func (s sample) firstRow() cells { return split(nil, s.lines[s.first], s.separator) }

// rows returns the rows from a line on, up to a number of them.
func (s sample) rows(from, most int) (rows []cells) {
	for _, line := range s.lines[from:] {
		if len(rows) == most {
			break
		}
		if !isBlankOrComment(line, s.separator) {
			rows = append(rows, split(nil, line, s.separator))
		}
	}
	return rows
}

// valuesAt returns one field of each row that has it.
func valuesAt(rows []cells, i int) (values []string) {
	for _, row := range rows {
		if row.at(i) != "" {
			values = append(values, row[i])
		}
	}
	return values
}

func identifyBinary(head []byte) layout {
	const tarMagicAt = 257
	switch {
	case len(head) > tarMagicAt && bytes.HasPrefix(head[tarMagicAt:], []byte("ustar")):
		return layout{kind: objects, format: tarFormat}
	case len(head) > 1 && head[0] == 0x30 && head[1]&0xfc == 0x80:
		return layout{kind: objects, format: derFormat}
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return layout{format: "a zip archive or a workbook"}
	case len(head) >= 6 && slices.Contains([]uint16{tableDump, tableDumpV2}, binary.BigEndian.Uint16(head[4:])):
		return layout{kind: routes, format: mrtFormat}
	case len(head) >= 6 && slices.Contains([]uint16{bgp4mp, bgp4mpExtended}, binary.BigEndian.Uint16(head[4:])):
		return layout{format: "an MRT file of BGP updates"}
	case bytes.IndexByte(head[:min(len(head), 512)], 0) >= 0:
		return layout{format: "a binary file of no known format"}
	}
	return layout{}
}

func identifyXML(head []byte) layout {
	document, _, err := rrdp.Identify(head)
	switch {
	case err == nil && (document == rrdp.Snapshot || document == rrdp.Delta):
		return layout{kind: objects, format: rrdpFormat}
	case err == nil:
		return layout{format: "an RRDP notification"}
	case bytes.Contains(head, []byte("iana.org/assignments")):
		return layout{format: "an IANA registry in XML"}
	}
	return layout{format: "an HTML or XML document"}
}
