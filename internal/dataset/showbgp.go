package dataset

import (
	"cmp"
	"fmt"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
)

// These causes say what is wrong with an entry of show ip bgp.
const (
	noNetwork    Cause = "its network is blank, and the row above gave none"
	noOriginCode Cause = "its path does not end in i, e or ?"
	notAligned   Cause = "its columns have lost their spacing, so the weight cannot be told from the path"
	notAnEntry   Cause = "it is not a row of the table"
	historyEntry Cause = "the path is withdrawn, and kept only as history"
)

const (
	// terminalWidth is where a router breaks a long line, even inside a number.
	terminalWidth = 80
	// maxEntryBytes bounds an entry that goes on over several lines.
	maxEntryBytes = 16 << 10
)

// statusCodes are the marks before a network in IOS, NX-OS, EOS, Quagga and FRR, with those of the RPKI.
const statusCodes = "*>=#%&|?sdhirmbfxactleuqLRSEVINU"

var (
	showBGPHeading = regexp.MustCompile(`^\s*(Network)\s+(Next Hop)\s.*\bWeight(\s+)(Path)\s*$`)
	localAS        = regexp.MustCompile(`(?i)\blocal AS(?: number)?:? *((?:AS)?\d+(?:\.\d+)?)`)
)

func isShowBGPHeading(line string) bool {
	return strings.Contains(line, "Weight") && showBGPHeading.MatchString(withPlainSpaces(line))
}

// showBGPReader reads the table that Cisco's routers print, and those that copy them:
//
//	     Network          Next Hop            Metric LocPrf Weight Path
//	V*>i 192.0.2.0        203.0.113.9              0    100      0 64496 64500 i
//	V*                    203.0.113.8                            0 64497 64500 i
//	N*>  2001:db8:1234::/48
//	                      ::                       0         32768 i
type showBGPReader struct {
	*source
	table   *distinctRoutes
	localAS string

	// These fields come from the heading: the column that separates networks from next hops,
	// the column where paths start, and whether paths stand apart from the weights, as in EOS.
	nextHopsFrom, pathsFrom int
	pathsApart              bool

	network      netip.Prefix // which the rows with a blank one share
	networkCause Cause
	open         *bgpEntry // one that goes on in the next line
}

// bgpEntry is one path, which may take several lines.
type bgpEntry struct {
	where  func() string
	status string
	// tail is the text after the network, with blanks in place of what precedes it.
	tail  string
	width int // of its last line
}

func (s *source) showBGP(table *distinctRoutes) error {
	b := &showBGPReader{source: s, table: table, networkCause: noNetwork}
	if err := s.lines(b.take); err != nil {
		return err
	}
	if b.open != nil {
		return fmt.Errorf("%s: %w", b.open.where(), errTruncated)
	}
	return s.checkBadRows()
}

func (b *showBGPReader) take(n int, line string, ended bool) error {
	line, _, _ = strings.Cut(line, " Or-ID:") // EOS adds a reflector's attributes
	line = strings.TrimRight(line, " \t")
	if line == "" {
		return nil
	}
	if isShowBGPHeading(line) {
		b.takeHeading(n, line)
		return nil
	}
	status, network, tail := b.splitRow(line)
	startsEntry := network != "" || strings.ContainsAny(status, "*>")
	if b.open != nil && !startsEntry {
		return b.continueEntry(line)
	}
	if err := b.abandon(); err != nil {
		return err
	}
	_, endsEntry := cutOriginCode(line)
	if b.pathsFrom == 0 || (!startsEntry && !endsEntry) {
		if !ended && status != "" && tail == "" {
			return errTruncated
		}
		return b.takeText(n, line)
	}
	if network != "" {
		b.network, b.networkCause = parseNetwork(network)
	} else if start := indentOf(tail); start < b.nextHopsFrom && !isNextHop(tail) {
		b.networkCause = badPrefix
	}
	b.Rows++
	b.open = &bgpEntry{lineAt(n, line), status, tail, len(line)}
	return b.closeIfWhole()
}

func (b *showBGPReader) takeHeading(n int, line string) {
	// These index the start of each group in the match.
	const (
		network = 2
		nextHop = 4
		gap     = 6
		path    = 8
	)
	at := showBGPHeading.FindStringSubmatchIndex(line)
	b.nextHopsFrom = (at[network] + at[nextHop]) / 2
	b.pathsFrom = at[path]
	b.pathsApart = at[path]-at[gap] > 1
	b.preamble = cmp.Or(b.preamble, n)
}

// takeText reads a prompt, a legend or a total.
func (b *showBGPReader) takeText(n int, line string) error {
	b.networkCause = noNetwork
	if m := localAS.FindStringSubmatch(line); m != nil {
		b.localAS = m[1]
	}
	isCommand := strings.Contains(line, "bgp ")
	if isCommand || !mentionsPrefix.MatchString(line) {
		return nil
	}
	b.Rows++
	return b.count(notAnEntry, lineAt(n, line))
}

func indentOf(text string) int { return len(text) - len(strings.TrimLeft(text, " \t")) }

// firstWord returns the first word of a text, and where it starts.
func firstWord(text string) (word string, start int) {
	start = indentOf(text)
	word = text[start:]
	if end := strings.IndexAny(word, " \t"); end >= 0 {
		word = word[:end]
	}
	return word, start
}

// isNextHop reports whether a text starts with an address, which FRR may follow with a name in brackets.
func isNextHop(text string) bool {
	word, _ := firstWord(text)
	word, _, _ = strings.Cut(word, "(")
	_, err := netip.ParseAddr(word)
	return err == nil
}

// splitRow takes the status codes and the network, which may touch, off a line.
func (b *showBGPReader) splitRow(line string) (status, network, tail string) {
	at := 0
	for at < len(line) {
		word, start := firstWord(line[at:])
		at += start
		if b.isNetwork(word, at, line[at+len(word):]) {
			network = word
			at += len(word)
			break
		}
		if at >= b.nextHopsFrom || strings.IndexByte(statusCodes, line[at]) < 0 || isNextHop(word) {
			break
		}
		status += line[at : at+1]
		at++
	}
	if at == len(line) {
		return status, network, ""
	}
	return status, network, strings.Repeat(" ", at) + line[at:]
}

// isNetwork tells a network from a next hop. A classful one has no length.
func (b *showBGPReader) isNetwork(word string, start int, rest string) bool {
	if !isAddress(word) {
		return false
	}
	if strings.Contains(word, "/") {
		return true
	}
	if strings.Contains(word, ":") {
		return false
	}
	next, _ := firstWord(rest)
	return isNextHop(next) || (start < b.nextHopsFrom && b.open == nil && !number.MatchString(next))
}

func parseNetwork(text string) (netip.Prefix, Cause) {
	address, err := netip.ParseAddr(text)
	if err != nil {
		return parsePrefix(text)
	}
	switch first := address.As4()[0]; {
	case address.IsUnspecified():
		return parsePrefix(text + "/0")
	case first < 128:
		return parsePrefix(text + "/8")
	case first < 192:
		return parsePrefix(text + "/16")
	}
	return parsePrefix(text + "/24")
}

func (b *showBGPReader) continueEntry(line string) error {
	_, last := cutLastWord(b.open.tail)
	inPath := looksLikePath(strings.Trim(last, "({[,]})"))
	switch {
	case !inPath:
		b.open.tail = line
	case indentOf(line) > 0 || isOriginCode(line) || b.open.width == terminalWidth-1:
		b.open.tail += " " + strings.TrimSpace(line)
	case b.open.width == terminalWidth: // the break is inside a number
		b.open.tail += line
	default:
		return b.abandon()
	}
	b.open.width = len(line)
	if len(b.open.tail) > maxEntryBytes {
		return b.abandon()
	}
	return b.closeIfWhole()
}

// abandon gives up on an entry that did not end.
func (b *showBGPReader) abandon() error {
	if b.open == nil {
		return nil
	}
	where := b.open.where
	b.open = nil
	return b.count(noOriginCode, where)
}

// cutOriginCode takes off the i, e or ? that ends an entry.
func cutOriginCode(text string) (before string, found bool) {
	before, code := cutLastWord(text)
	return before, len(code) == 1 && isOriginCode(code)
}

func (b *showBGPReader) closeIfWhole() error {
	entry := b.open
	values, whole := cutOriginCode(entry.tail)
	if !whole {
		return nil
	}
	b.open = nil
	path, cause := b.pathIn(values)
	var route Route
	if cause == "" {
		route, cause = asdot.originOfPath(path)
	}
	cause = cmp.Or(b.networkCause, cause)
	if cause != "" {
		return b.count(cause, entry.where)
	}
	route.Prefix = b.network
	leftOut := historyEntry
	if !strings.Contains(entry.status, "h") {
		leftOut = b.table.add(route.orSpeakerAS(b.localAS))
	}
	if leftOut != "" {
		b.skip(leftOut, entry.where)
	}
	return b.count("", entry.where)
}

// pathIn finds the path among the next hop, the metric, the preference and the
// weight, of which some may be blank. Long values push the others aside, so it
// goes by gaps: the last wide one comes before the weight or, in EOS, the path.
func (b *showBGPReader) pathIn(values string) (string, Cause) {
	from := max(strings.LastIndex(values, "  ")+2, strings.LastIndexByte(values, '\t')+1)
	if from < 2 || from > len(values) {
		return "", notAligned
	}
	group := values[from:]
	first, rest, _ := strings.Cut(group, " ")
	_, err := strconv.ParseUint(first, 10, 16)
	couldBeWeight := err == nil
	inPathColumn := from == b.pathsFrom || (b.pathsApart && from > b.pathsFrom)
	switch {
	case first == "-":
		return rest, ""
	case from == indentOf(values) && from < b.pathsFrom-len("Weight "), isNextHop(first):
		return "", notAligned
	case first == "0", couldBeWeight && !inPathColumn:
		return rest, ""
	}
	return group, ""
}
