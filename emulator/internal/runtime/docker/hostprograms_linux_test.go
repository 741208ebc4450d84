package docker

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rpkilab/rpkilab/internal/testenv/rig"
)

func TestAScriptBringsItsInterpreter(t *testing.T) {
	script := filepath.Join(t.TempDir(), "mine")
	for text, want := range map[string]string{
		"#!/bin/sh -e\n":                      "bin/sh",
		"#! /usr/bin/env sh":                  "usr/bin/env usr/bin/sh",
		"#!/usr/bin/env -S -u X A=1 cat -u\n": "usr/bin/env usr/bin/cat",
		"#!/usr/bin/env -S/bin/sh -e\n":       "usr/bin/env bin/sh",
	} {
		rig.Must(t, os.WriteFile(script, []byte(text), 0o644))
		root := newRootFS()
		_, err := root.addHostPrograms(t.Context(), "", script)
		rig.Must(t, err)
		for name := range strings.FieldsSeq(want + " usr/bin/mine") {
			if f := root.files[name]; len(f.data) == 0 || f.mode != 0o755 {
				t.Errorf("%q lacks %s", text, name)
			}
		}
	}
}

func TestAScriptThatCannotStartIsRefused(t *testing.T) {
	script := filepath.Join(t.TempDir(), "mine")
	for text, want := range map[string]string{
		"echo hello\n":              "mine is neither a Linux program nor a script",
		"#!/bin/sh\r\n":             "mine:1: the line ends in CR LF",
		"#!sh\n":                    "mine:1: #! needs the absolute path",
		"#!/usr/bin/env no-such-sh": "mine:1: its interpreter: no-such-sh is not installed",
		"#!" + script:               "too many scripts",
		"#!/usr\n":                  "/usr is not a file",
	} {
		rig.Must(t, os.WriteFile(script, []byte(text), 0o755))
		root := newRootFS()
		_, err := root.addHostPrograms(t.Context(), "", "sh", script)
		if !strings.Contains(fmt.Sprint(err), want) || len(root.files) != 1 {
			t.Errorf("%q gave %v, and %d files", text, err, len(root.files))
		}
	}
}
