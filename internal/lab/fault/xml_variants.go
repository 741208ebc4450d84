package fault

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

const namespace = "http://www.ripe.net/rpki/rrdp"

type variant struct {
	kinds []Resource
	valid bool
	edit  func(rrdpFile) string
}

var (
	anyFile      = []Resource{Notification, Delta, Snapshot}
	withObjects  = []Resource{Delta, Snapshot}
	withHashes   = []Resource{Notification, Delta}
	notification = []Resource{Notification}
	delta        = []Resource{Delta}
	snapshot     = []Resource{Snapshot}
)

// An invalid variant still carries all the changes, so that a validator which misses the defect
// ends with other payloads than one which sees it.
var variants = map[Variant]variant{
	"declaration":          {anyFile, true, prepend(`<?xml version="1.0" encoding="US-ASCII"?>` + "\n")},
	"comments":             {anyFile, true, replaceAll(`>\n`, ">\n<!-- <withdraw/> -->\n")},
	"single_quotes":        {anyFile, true, replaceAll(`="([^"']*)"`, " = '$1'")},
	"namespace_prefix":     {anyFile, true, rrdpFile.withPrefix},
	"character_references": {anyFile, true, replaceAll(`( uri="[a-z]+):/`, "$1&#58;&#x2F;")},
	"upper_case_hashes":    {withHashes, true, mapAttributes("hash", strings.ToUpper)},
	"wrapped_base64":       {withObjects, true, rrdpFile.wrapped},
	"cdata":                {withObjects, true, replaceAll(`>([^<]{6})([^<]*)</publish>`, ">$1<![CDATA[$2]]></publish>")},
	"foreign_publish":      {snapshot, true, add(`<publish uri="{foreign}">AAAA</publish>`)},

	"unclosed":           {anyFile, false, replaceAll(`</[a-z]+>\n$`, "")},
	"trailing_text":      {anyFile, false, func(f rrdpFile) string { return f.text + "more\n" }},
	"repeated_attribute": {anyFile, false, replaceFirst(` version="1"`, ` version="1" version="1"`)},
	"non_ascii":          {anyFile, false, add("<!-- caf\u00e9 -->")},
	"other_encoding":     {anyFile, false, prepend(`<?xml version="1.0" encoding="UTF-16"?>` + "\n")},
	"doctype":            {anyFile, false, rrdpFile.withDoctype},
	"wrong_namespace":    {anyFile, false, replaceFirst(namespace, "urn:example:rrdp")},
	"wrong_version":      {anyFile, false, replaceFirst(` version="1"`, ` version="2"`)},
	"wrong_root":         {anyFile, false, replaceAll(`(?s)^<[a-z]+(.*</)[a-z]+>`, "<repository${1}repository>")},
	"unknown_attribute":  {anyFile, false, replaceFirst(` version="1"`, ` version="1" colour="blue"`)},
	"unknown_element":    {anyFile, false, rrdpFile.withUnknownElement},
	"stray_text":         {anyFile, false, add("text")},
	"bad_session_id":     {anyFile, false, mapAttributes("session_id", func(string) string { return "session-one" })},
	"session_id_not_v4":  {anyFile, false, replaceAll(`( session_id="[^"]{14})4`, "${1}1")},
	"session_id_not_hex": {anyFile, false, replaceAll(`( session_id="[^"]{35}).`, "${1}z")},
	"serial_zero":        {anyFile, false, rrdpFile.withSerialZero},

	"no_snapshot":           {notification, false, replaceAll(`<snapshot .*\n`, "")},
	"two_snapshots":         {notification, false, replaceAll(`<snapshot .*\n`, "$0$0")},
	"snapshot_other_origin": {notification, false, linkElsewhere(`<snapshot uri="`, "https://{mirror}")},
	"snapshot_over_http":    {notification, false, linkElsewhere(`<snapshot uri="`, "http://{host}")},
	"delta_other_origin":    {notification, false, linkElsewhere(`<delta serial="\d+" uri="`, "https://{mirror}")},

	"wrong_session":         {withObjects, false, mapAttributes("session_id", otherFirstDigit)},
	"wrong_serial":          {withObjects, false, mapAttributes("serial", nextSerial)},
	"bad_base64":            {withObjects, false, add(`<publish uri="{directory}stray.roa">AA!?A*AA</publish>`)},
	"dot_segments":          {withObjects, false, add(`<publish uri="{directory}a/../stray.roa">AAAA</publish>`)},
	"withdraw_unknown":      {withObjects, false, add(withdrawUnknown)},
	"publish_with_hash":     {snapshot, false, add(`<publish uri="{directory}stray.roa" hash="{no_hash}">AAAA</publish>`)},
	"repeated_publish":      {snapshot, false, add(publishStray + publishStray)},
	"replace_without_hash":  {delta, false, orElse(replaceAll(`(<publish uri="[^"]*") hash="[^"]*"`, "$1"))},
	"wrong_replace_hash":    {delta, false, orElse(replaceAll(`(<publish uri="[^"]*" hash=")[^"]{8}`, "${1}00000000"))},
	"wrong_withdraw_hash":   {delta, false, add(`<withdraw uri="{kept}" hash="{no_hash}"/>`)},
	"withdraw_without_hash": {delta, false, add(publishStray + `<withdraw uri="{directory}stray.roa"/>`)},
	"foreign_withdraw":      {delta, false, add(`<withdraw uri="{foreign}" hash="{foreign_hash}"/>`)},
}

const (
	publishStray    = `<publish uri="{directory}stray.roa">AAAA</publish>`
	withdrawUnknown = `<withdraw uri="{directory}stray.roa" hash="{no_hash}"/>`
)

// rrdpFile is a file as the lab writes it, with each element on a line of its own.
type rrdpFile struct {
	Surroundings
	kind Resource
	text string
}

func (f rrdpFile) expand(template string) string {
	return strings.NewReplacer(
		"{host}", f.Host,
		"{mirror}", f.Mirror,
		"{directory}", f.Directory,
		"{kept}", f.Kept.URI,
		"{foreign}", f.Foreign.URI,
		"{foreign_hash}", fmt.Sprintf("%x", f.Foreign.Hash),
		"{no_hash}", strings.Repeat("5a", 32),
	).Replace(template)
}

func prepend(text string) func(rrdpFile) string {
	return func(f rrdpFile) string { return text + f.text }
}

// add puts a line before the root's end tag.
func add(template string) func(rrdpFile) string {
	return func(f rrdpFile) string {
		end := strings.LastIndex(f.text, "</")
		return f.text[:end] + f.expand(template) + "\n" + f.text[end:]
	}
}

func replaceFirst(old, with string) func(rrdpFile) string {
	return func(f rrdpFile) string { return strings.Replace(f.text, old, with, 1) }
}

// replaceAll compiles its pattern on use, which costs a lab with no such fault nothing.
func replaceAll(pattern, template string) func(rrdpFile) string {
	return func(f rrdpFile) string { return regexp.MustCompile(pattern).ReplaceAllString(f.text, template) }
}

func mapAttributes(name string, change func(string) string) func(rrdpFile) string {
	start := " " + name + `="`
	return func(f rrdpFile) string {
		return regexp.MustCompile(start+`[^"]*`).ReplaceAllStringFunc(f.text, func(attribute string) string {
			return start + change(attribute[len(start):])
		})
	}
}

// orElse keeps a delta invalid when it has no element for an edit to spoil.
func orElse(edit func(rrdpFile) string) func(rrdpFile) string {
	return func(f rrdpFile) string {
		if edited := edit(f); edited != f.text {
			return edited
		}
		return add(withdrawUnknown)(f)
	}
}

// linkElsewhere gives another origin to the links that start with a pattern, or else to the snapshot's.
func linkElsewhere(start, origin string) func(rrdpFile) string {
	return func(f rrdpFile) string {
		if edited := replaceAll("("+start+`)https://[^/]*`, "${1}"+f.expand(origin))(f); edited != f.text {
			return edited
		}
		return replaceFirst("https://"+f.Host, f.expand(origin))(f)
	}
}

func otherFirstDigit(session string) string {
	if session[0] == '0' {
		return "1" + session[1:]
	}
	return "0" + session[1:]
}

func nextSerial(serial string) string {
	n := Serial(serial).Number()
	return n.Add(n, big.NewInt(1)).String()
}

func (f rrdpFile) withPrefix() string {
	return strings.Replace(replaceAll(`<(/?)([a-z])`, "<${1}r:$2")(f), " xmlns=", " xmlns:r=", 1)
}

func (f rrdpFile) wrapped() string {
	f.text = replaceAll(`(<publish [^>]*>)`, "$1\n\t")(f)
	return regexp.MustCompile(`\t[^<]*`).ReplaceAllStringFunc(f.text, func(data string) string {
		var lines strings.Builder
		for data = data[1:]; data != ""; data = data[min(64, len(data)):] {
			lines.WriteString("\t  " + data[:min(64, len(data))] + "\r\n")
		}
		return lines.String()
	})
}

// withDoctype declares a small internal entity. Only the root's version uses it, and only in a notification,
// so that both a parser that expands entities and one that skips declarations have a file to accept.
func (f rrdpFile) withDoctype() string {
	if f.kind == Notification {
		f.text = strings.Replace(f.text, ` version="1"`, ` version="&one;"`, 1)
	}
	return fmt.Sprintf("<!DOCTYPE %s [<!ENTITY one \"1\">]>\n%s", f.kind, f.text)
}

// withUnknownElement gives the element the attributes of its siblings, so that only its name is wrong.
func (f rrdpFile) withUnknownElement() string {
	if f.kind == Notification {
		return add(`<mirror uri="https://{host}/stray.xml" hash="{no_hash}"/>`)(f)
	}
	return add(`<remark uri="{directory}stray.roa"/>`)(f)
}

func (f rrdpFile) withSerialZero() string {
	f.text = replaceAll(`<delta serial=.*\n`, "")(f)
	return mapAttributes("serial", func(string) string { return "0" })(f)
}
