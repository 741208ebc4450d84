// Package sample has each form of condition that the finder must tell apart. The comment at the end of a line
// says what it must find there.
package sample

import (
	"errors"
	"fmt"
	"os"
	"strconv"
)

const maxBytes = 10

func parse(file string) error {
	text, err := os.ReadFile(file)
	if err != nil { // local
		return err
	}
	if len(text) > maxBytes { // limit
		return errors.New("too long")
	}
	var first byte
	if !readFirst(text, &first) || first == 0 { // check
		return errors.New("no first byte")
	}
	if _, err := strconv.Atoi(string(text)); err != nil { // check
		return fmt.Errorf("no number: %w", err)
	}
	if err := checkSign(first); err != nil { // error
		return fmt.Errorf("%s: %w", file, err)
	}
	if first == '1' {
		return nil
	}
	short := len(text) < 3 // check
	if !short {            // failure
		return errors.New("not short")
	}
	return nil
}

func readFirst(text []byte, out *byte) bool {
	if !read(text, out) { // failure
		return false
	}
	return *out < 0x80 // check
}

func read(text []byte, out *byte) bool {
	if len(text) == 0 { // check
		return false
	}
	*out = text[0]
	return true
}

func checkSign(c byte) error {
	switch {
	case c == '-': // check
		return errors.New("negative")
	case c >= '0':
	default: // check
		return errors.New("no digit")
	}
	if c <= '9' { // check
		return nil
	}
	return errors.New("a letter")
}
