package main

import (
	"crypto/x509"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/daemon/heap"
	"github.com/rpkilab/rpkilab/validator"
)

// validatorFlags holds the relying-party flags that validate and serve share.
type validatorFlags struct {
	options     validator.Options
	tals, slurm []string
	root        string
	at          timeFlag
}

func addValidatorFlags(cmd *cobra.Command, cacheUsage string) *validatorFlags {
	f := &validatorFlags{}
	flags := cmd.Flags()
	flags.StringArrayVar(&f.tals, "tal", nil, "a TAL `file`, or a directory of them; repeatable")
	flags.StringArrayVar(&f.slurm, "slurm", nil, "a `file` of local exceptions (RFC 8416); repeatable")
	flags.StringVar(&f.root, "tls-root", "", "a PEM `file` of roots to trust for HTTPS, in place of the system's")
	flags.StringVar(&f.options.Offline, "offline", "",
		"read objects from a `directory` laid out as HOST/PATH, with no network")
	flags.StringVar(&f.options.Cache, "cache", "", cacheUsage)
	flags.BoolVar(&f.options.AllowPrivate, "allow-private", false, "fetch from private and loopback addresses too")
	flags.BoolVar(&f.options.NoRsync, "no-rsync", false, "do not fall back to rsync")
	flags.Var(&f.at, "at", "validate as of this time, such as 2026-01-02T15:04:05Z (default now)")
	_ = cmd.MarkFlagRequired("tal") // This fails only for an unknown flag.
	return f
}

// load reads the files that the flags name, except SLURM's.
func (f *validatorFlags) load(cmd *cobra.Command) (o validator.Options, err error) {
	heap.Tune()
	o = f.options
	if info, err := os.Stat(o.Offline); cmd.Flags().Changed("offline") && (err != nil || !info.IsDir()) {
		return o, fmt.Errorf("--offline %s is not a directory", o.Offline)
	}
	if o.Anchors, err = validator.LoadAnchors(f.tals...); err != nil {
		return o, err
	}
	o.Now = f.at.orNow
	if f.root != "" {
		o.TLSRoots = x509.NewCertPool()
		text, err := os.ReadFile(f.root)
		if err == nil && !o.TLSRoots.AppendCertsFromPEM(text) {
			err = fmt.Errorf("%s holds no certificate in PEM", f.root)
		}
		return o, err
	}
	return o, nil
}
