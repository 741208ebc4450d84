package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/rpkilab/rpkilab/internal/text/suggest"
)

// usageError adds to a mistake on the command line what was probably meant, and where to read more.
func usageError(cmd *cobra.Command, args []string, err error) error {
	var known []string
	hint := ""
	if flag, ok := errors.AsType[*pflag.NotExistError](err); ok && flag.GetSpecifiedShortnames() == "" {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden {
				known = append(known, f.Name)
			}
		})
		hint = strings.ReplaceAll(suggest.IfClose(flag.GetSpecifiedName(), known), ` "`, ` "--`)
	} else if !cmd.HasParent() && len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		for _, sub := range cmd.Commands() {
			if sub.IsAvailableCommand() {
				known = append(known, sub.Name())
			}
		}
		hint = suggest.IfClose(args[0], known)
	}
	return fmt.Errorf("%w%s\nSee %q", err, hint, cmd.CommandPath()+" --help")
}
