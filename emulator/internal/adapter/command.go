package adapter

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// Where a stock validator finds things in its container.
const (
	TALDir    = "/lab/tals"
	CacheDir  = "/lab/cache"
	OutputDir = "/lab/output"
	// TLSRoot is Debian's trust store, since some validators read no other. It
	// holds the lab's root alone.
	TLSRoot = "/etc/ssl/certs/ca-certificates.crt"
)

var placeholders = []string{"{tal}", "{tal_dir}", "{tal_list}", "{tal_names}", "{cache}", "{output}", "{output_dir}", "{tls_root}", "{args}"}

// TALPath is where a trust anchor's locator is.
func TALPath(name string) string { return path.Join(TALDir, name+".tal") }

// OutputPath is where the VRPs are.
func (a *Adapter) OutputPath() string {
	if a.Output == nil {
		return path.Join(OutputDir, "vrps")
	}
	return path.Join(OutputDir, cmp.Or(a.Output.File, "vrps."+string(a.Output.Format)))
}

// CommandLine fills in the command. An argument with {tal} is repeated for each
// trust anchor. The extra arguments go at {args}, or else at the end. No shell
// sees any of it.
func (a *Adapter) CommandLine(anchors, extra []string) (line []string) {
	tals := make([]string, len(anchors))
	for i, name := range anchors {
		tals[i] = TALPath(name)
	}
	fill := strings.NewReplacer("{tal_dir}", TALDir, "{tal_list}", strings.Join(tals, ","), "{tal_names}", strings.Join(anchors, ","),
		"{cache}", CacheDir, "{output}", a.OutputPath(), "{output_dir}", OutputDir, "{tls_root}", TLSRoot)
	for _, arg := range a.Command {
		switch arg = fill.Replace(arg); {
		case arg == "{args}":
			line = append(line, extra...)
		case strings.Contains(arg, "{tal}"):
			for _, tal := range tals {
				line = append(line, strings.ReplaceAll(arg, "{tal}", tal))
			}
		default:
			line = append(line, arg)
		}
	}
	if !slices.Contains(a.Command, "{args}") {
		line = append(line, extra...)
	}
	return line
}
