package adapter

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

// Where a stock validator finds things in its container.
const (
	TALDir     = "/lab/tals"
	CacheDir   = "/lab/cache"
	OutputDir  = "/lab/output"
	ConfigFile = "/lab/config"
	// TruthFile is the ground truth, which only a shell gets.
	TruthFile = "/lab/vrps.csv"
	// TLSRoot is Debian's trust store, since some validators read no other. It
	// holds the lab's root alone.
	TLSRoot = "/etc/ssl/certs/ca-certificates.crt"
)

var (
	textPlaceholders = []string{
		"{tal_dir}",
		"{tal_list}",
		"{tal_names}",
		"{cache}",
		"{output}",
		"{output_dir}",
		"{tls_root}",
		"{config}",
		refreshPlaceholder,
	}
	// Each of these stands for several arguments.
	listPlaceholders = []string{"{tal}", "{args}"}
)

// Volumes returns the directories that the validator may write to, none inside
// another. The engine's storage driver can be many times slower than a disk, and
// would be what is measured.
func (a *Adapter) Volumes() []string {
	all := slices.Concat([]string{"/home", CacheDir, OutputDir, "/root", "/tmp", "/var/tmp"}, a.ExtraVolumes)
	slices.Sort(all)
	all = slices.Compact(all)
	return slices.DeleteFunc(slices.Clone(all), func(inner string) bool {
		return slices.ContainsFunc(all, func(outer string) bool { return strings.HasPrefix(inner, outer+"/") })
	})
}

// TALPath returns the path of a trust anchor's locator.
func TALPath(name string) string { return path.Join(TALDir, name+".tal") }

// OutputPath returns the path of the file that the validator writes its VRPs to.
func (a *Adapter) OutputPath() string {
	if a.Output == nil {
		return path.Join(OutputDir, "vrps")
	}
	return path.Join(OutputDir, cmp.Or(a.Output.File, "vrps."+string(a.Output.Format)))
}

func talPaths(anchors []string) (paths []string) {
	for _, name := range anchors {
		paths = append(paths, TALPath(name))
	}
	return paths
}

func (a *Adapter) replacer(anchors []string) *strings.Replacer {
	return strings.NewReplacer(
		"{tal_dir}", TALDir,
		"{tal_list}", strings.Join(talPaths(anchors), ","),
		"{tal_names}", strings.Join(anchors, ","),
		"{cache}", CacheDir,
		"{output}", a.OutputPath(),
		"{output_dir}", OutputDir,
		"{tls_root}", TLSRoot,
		"{config}", ConfigFile,
	)
}

// ConfigText fills in the configuration file.
func (a *Adapter) ConfigText(anchors []string) string { return a.replacer(anchors).Replace(a.Config) }

// CommandLine fills in the command. An argument with {tal} is repeated for each
// trust anchor. The extra arguments go at {args}, or else at the end. No shell
// sees any of it.
func (a *Adapter) CommandLine(anchors, extra []string) (line []string) {
	fill := a.replacer(anchors)
	for _, arg := range a.Command {
		arg = fill.Replace(arg)
		switch {
		case arg == "{args}":
			line = append(line, extra...)
		case strings.Contains(arg, "{tal}"):
			for _, tal := range talPaths(anchors) {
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
