package main

import (
	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/emulator"
)

// overrideName is the name of a flag that changes a scenario.
type overrideName string

const (
	setFlag       overrideName = "set"
	validatorFlag overrideName = "validator"
)

// override is one use of such a flag.
type override struct {
	flag  overrideName
	value string
}

// overrideFlag adds to a list that a command's flags share, so that overrides apply in the order they were typed.
type overrideFlag struct {
	name overrideName
	all  *[]override
}

func (f *overrideFlag) String() string { return "" }
func (f *overrideFlag) Type() string   { return "stringArray" }

func (f *overrideFlag) Set(text string) error {
	*f.all = append(*f.all, override{f.name, text})
	return nil
}

// givenOverrides returns the list that the override flags of a command share.
func givenOverrides(cmd *cobra.Command) *[]override {
	return cmd.Flags().Lookup(string(setFlag)).Value.(*overrideFlag).all
}

// overridesOf returns a command's overrides as [emulator.Load] takes them.
func overridesOf(cmd *cobra.Command) (overrides []string) {
	for _, o := range *givenOverrides(cmd) {
		if o.flag == validatorFlag {
			o.value = emulator.AddValidator(o.value)
		}
		overrides = append(overrides, o.value)
	}
	return overrides
}
