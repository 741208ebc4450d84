package vrpfile

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// ReadCSV reads rows by the names in the header, which may have other columns too.
func ReadCSV(r io.Reader) (rows []Row, err error) {
	in := csv.NewReader(r)
	in.ReuseRecord = true
	in.TrimLeadingSpace = true
	header, err := in.Read()
	if err != nil {
		return nil, fmt.Errorf("no header: %w", err)
	}
	column := func(part string) int {
		return slices.IndexFunc(header, func(name string) bool {
			name = strings.ToLower(name)
			return strings.Contains(name, part) && (part == "max" || !strings.Contains(name, "max"))
		})
	}
	asn := column("asn")
	prefix := column("prefix")
	length := column("max")
	anchor := column("anchor")
	if asn < 0 || prefix < 0 || length < 0 {
		return nil, errors.New("line 1: the header must name the columns ASN, IP Prefix and Max Length")
	}
	for {
		record, err := in.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, err
		}
		var row Row
		if row.VRP, err = parse(record[asn], record[prefix], record[length]); err != nil {
			line, _ := in.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		if anchor >= 0 {
			row.Anchor = record[anchor]
		}
		rows = append(rows, row)
	}
}

// ReadJSON reads the "roas" list, in which an ASN is a number or a string, and
// any ASPAs and router keys. With [ErrOtherPayloads] the rest is still returned.
func ReadJSON(r io.Reader) (rows []Row, others rov.Payloads, err error) {
	var file struct {
		ROAs       json.RawMessage `json:"roas"`
		ASPAs      json.RawMessage `json:"aspas"`
		BGPsecKeys json.RawMessage `json:"bgpsec_keys"`
		RouterKeys json.RawMessage `json:"routerKeys"`
	}
	var list []struct {
		ASN       json.RawMessage `json:"asn"`
		Prefix    string          `json:"prefix"`
		MaxLength int             `json:"maxLength"`
		Anchor    string          `json:"ta"`
	}
	if err := json.NewDecoder(r).Decode(&file); err != nil {
		return nil, others, err
	}
	if err := json.Unmarshal(file.ROAs, &list); err != nil {
		return nil, others, fmt.Errorf(`no list of "roas": %w`, err)
	}
	for i, item := range list {
		v, err := parse(strings.Trim(string(item.ASN), `"`), item.Prefix, strconv.Itoa(item.MaxLength))
		if err != nil {
			return nil, others, fmt.Errorf("roas[%d]: %w", i, err)
		}
		rows = append(rows, Row{v, item.Anchor})
	}
	if file.RouterKeys == nil {
		file.RouterKeys = file.BGPsecKeys
	}
	var aspaErr, keyErr error
	others.ASPAs, aspaErr = readASPAs(file.ASPAs)
	others.RouterKeys, keyErr = readRouterKeys(file.RouterKeys)
	return rows, others, errors.Join(aspaErr, keyErr)
}

func parse(asn, prefix, length string) (rov.VRP, error) {
	return rov.ParseVRP(prefix + "-" + length + "=>" + asn)
}
