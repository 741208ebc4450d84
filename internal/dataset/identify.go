package dataset

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/rpkilab/rpkilab/internal/rrdp"
)

// kind is what a file is good for.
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

// The formats that have a reader of their own. Any other is a table.
const (
	mrtFormat      = "MRT table dump"
	jsonFormat     = "JSON"
	bgpToolsFormat = "bgp.tools JSON lines"
	bgpdumpFormat  = "bgpdump -m"
	pfx2asFormat   = "CAIDA pfx2as"
	statsFormat    = "RIR statistics"
	metricsFormat  = "rpki-client metrics"
	logFormat      = "rpki-client log"
	tarFormat      = "tar archive"
	rrdpFormat     = "RRDP"
	derFormat      = "DER"
)

// layout is how to read a file.
type layout struct {
	kind   kind
	format string
	// Of a table: its separator, the lines before its first row, and where each
	// column is, counted from 1.
	separator byte
	preamble  int
	headed    bool // the last of those lines names the columns
	columns   [columnCount]int
}

type column int

const (
	prefixColumn column = iota
	lengthColumn
	originColumn
	maxLengthColumn
	anchorColumn
	uriColumn
	countryColumn
	registryColumn
	statusColumn
	hostColumn
	secondsColumn
	columnCount
)

// columnNames are in lower case, with only their letters.
var columnNames = [columnCount][]string{
	prefixColumn:    {"prefix", "ipprefix", "network", "cidr", "route"},
	lengthColumn:    {"length", "len", "prefixlength", "prefixlen"},
	originColumn:    {"asn", "as", "origin", "originas", "originasn", "asnumber", "asnnumber", "asid", "autonomoussystemnumber"},
	maxLengthColumn: {"maxlength", "maxlen", "maxprefixlength", "maximumlength", "max"},
	anchorColumn:    {"trustanchor", "ta", "tal", "anchor"},
	uriColumn:       {"uri"},
	countryColumn:   {"country", "countrycode", "cc"},
	registryColumn:  {"rir", "registry"},
	statusColumn:    {"status"},
	hostColumn:      {"host", "hostname", "pubpoint", "repository", "url"},
	secondsColumn:   {"seconds", "delay", "delays", "duration", "durations"},
}

var (
	bgpToolsLine = regexp.MustCompile(`^\{[^\n]*"CIDR"\s*:`)
	jsonStart    = regexp.MustCompile(`^(\{|\[\s*[{\]])`)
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
	case jsonStart.Match(text):
		return layout{kind: vrps, format: jsonFormat}
	case text[0] == '<':
		return identifyXML(head)
	case has("\nrpki_client_") || bytes.HasPrefix(text, []byte("rpki_client_")):
		return layout{kind: delays, format: metricsFormat}
	case has("rpki-client: ") || has("rpki-client[") || has(": pulling from "):
		return layout{kind: delays, format: logFormat}
	}
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(head)), "\n")
	for i, line := range lines {
		for _, separator := range []byte("\t|;, ") {
			if isRemark(line, separator) {
				continue
			}
			fields := split(nil, line, separator)
			l := byHeader(fields)
			if l.preamble = i + 1; l.format == "" {
				l = byRow(fields, separator)
				l.preamble = i
			}
			if l.separator = separator; l.format != "" {
				return l
			}
		}
	}
	return layout{format: "text with no row or header that is known"}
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

func byHeader(fields []string) (l layout) {
	for i, field := range fields {
		name := strings.Map(func(r rune) rune {
			if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
				return -1
			}
			return unicode.ToLower(r)
		}, field)
		for c, names := range columnNames {
			if slices.Contains(names, name) && l.columns[c] == 0 {
				l.columns[c] = i + 1
			}
		}
	}
	has := func(c column) bool { return l.columns[c] > 0 }
	switch l.headed, l.format = true, "a table with a header"; {
	case has(prefixColumn) && has(originColumn) && has(maxLengthColumn):
		l.kind = vrps
	case has(prefixColumn) && has(originColumn) && has(anchorColumn):
		l.format = "a table of VRPs with no Max Length column"
	case has(prefixColumn) && has(originColumn):
		l.kind = routes
	case has(registryColumn) && (has(prefixColumn) || has(originColumn)):
		l.kind = delegations
	case has(secondsColumn) && (has(hostColumn) || has(uriColumn)):
		l.kind, l.columns[hostColumn] = delays, max(l.columns[hostColumn], l.columns[uriColumn])
	default:
		return layout{}
	}
	return l
}

var (
	number            = regexp.MustCompile(`^\d+(\.\d+)?$`)
	spreadsheetNumber = regexp.MustCompile(`^\d+\.[\d.]+([eE]\+?\d+)?$`)
	origins           = regexp.MustCompile(`^(?i:AS)?[\d{][\d{},_]*$`)
	host              = regexp.MustCompile(`^(\w+://\S+|[\w.-]*[A-Za-z][\w.-]*)$`)
)

// byRow knows a table with no header by its first row.
func byRow(fields []string, separator byte) layout {
	field := func(i int) string { return strings.Join(fields[min(i, len(fields)):min(i+1, len(fields))], "") }
	isPrefix := func(i int) bool { _, err := netip.ParsePrefix(field(i)); return err == nil }
	isOrigin := func(i int) bool { return origins.MatchString(field(i)) || exponentDigits(field(i)) != "" }
	table := func(k kind, format string, columns ...column) layout {
		l := layout{kind: k, format: format}
		for i, c := range columns[:min(len(columns), len(fields))] {
			l.columns[c] = i + 1
		}
		return l
	}
	_, notAddress := netip.ParseAddr(field(0))
	switch {
	case separator == '|' && len(fields) >= 7 && strings.HasPrefix(field(0), "TABLE_DUMP"):
		return layout{kind: routes, format: bgpdumpFormat}
	case separator == '|' && len(fields) <= 4 && number.MatchString(field(0)) && number.MatchString(field(1)) && isRelationship(field(2)):
		return layout{kind: relationships, format: "CAIDA as-rel"}
	case separator == '|' && strings.HasPrefix(field(0), "BGP4MP"):
		return layout{format: "a list of BGP updates"}
	case separator == '|' && len(fields) >= 7 && (number.MatchString(field(0)) || registryOf(field(0)) != "") && !isPrefix(1):
		return layout{kind: delegations, format: statsFormat}
	case notAddress == nil && number.MatchString(field(1)) && origins.MatchString(field(2)):
		return table(routes, pfx2asFormat, prefixColumn, lengthColumn, originColumn)
	case isPrefix(0) && isOrigin(1) && isOrigin(2):
		return layout{format: "a table with several numbers after each prefix and no header to name the origin"}
	case isPrefix(0) && isOrigin(1):
		return table(routes, "prefix and origin", prefixColumn, originColumn, countryColumn)
	case isPrefix(1) && origins.MatchString(field(0)) && number.MatchString(field(2)) && !number.MatchString(field(0)) && field(0)[0] != '{':
		return table(vrps, "CSV with no header", originColumn, prefixColumn, maxLengthColumn, anchorColumn)
	case isPrefix(1) && origins.MatchString(field(0)):
		return table(routes, "origin and prefix, as RIS dumps them", originColumn, prefixColumn)
	case isPrefix(0) && spreadsheetNumber.MatchString(field(1)):
		return layout{format: "a table whose origins are not in plain digits"}
	case len(fields) == 2 && host.MatchString(field(0)) && number.MatchString(field(1)) && (separator != ' ' || strings.Contains(field(0), ".")):
		return table(delays, "host and seconds", hostColumn, secondsColumn)
	}
	return layout{}
}
