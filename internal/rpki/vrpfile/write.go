// Package vrpfile writes and reads lists of VRPs, in the CSV and JSON that
// validators share.
//
// [Collect] turns VRPs into the sorted [Row]s that the Write functions take, among
// them those for BIRD and OpenBGPD. The Read functions return Rows in the file's order.
package vrpfile

import (
	"bufio"
	"cmp"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/rpkilab/rpkilab/internal/text/cell"
	"github.com/rpkilab/rpkilab/rov"
)

// Row is a VRP with its trust anchor.
type Row struct {
	rov.VRP
	Anchor string
}

// Collect sorts VRPs and drops repeats.
func Collect[Name ~string](vrps iter.Seq2[rov.VRP, Name]) (rows []Row) {
	for v, anchor := range vrps {
		rows = append(rows, Row{v, string(anchor)})
	}
	slices.SortFunc(rows, func(a, b Row) int {
		if order := a.Compare(b.VRP); order != 0 {
			return order
		}
		return cmp.Compare(a.Anchor, b.Anchor)
	})
	return slices.Compact(rows)
}

// WriteCSV writes a header and the rows.
func WriteCSV(w io.Writer, rows []Row) error {
	out := csv.NewWriter(w) // It keeps any write error until it is flushed.
	_ = out.Write([]string{"ASN", "IP Prefix", "Max Length", "Trust Anchor"})
	for _, r := range rows {
		_ = out.Write([]string{r.ASN.String(), r.Prefix.String(), strconv.Itoa(int(r.MaxLength)), cell.CSV(r.Anchor)})
	}
	out.Flush()
	return out.Error()
}

// WriteJSON writes the form that StayRTR reads, with the ASPAs and router keys
// of others as rpki-client writes them.
func WriteJSON(w io.Writer, rows []Row, others rov.Payloads, built time.Time) error {
	out := bufio.NewWriterSize(w, 64<<10) // It keeps any write error until it is flushed.
	_, _ = fmt.Fprintf(out, "{\n\"metadata\": {\"buildtime\": %q, \"vrps\": %d},\n\"roas\": [",
		built.UTC().Format(time.RFC3339), len(rows))
	separator := ""
	quoted := map[string][]byte{}
	for _, r := range rows {
		if quoted[r.Anchor] == nil {
			quoted[r.Anchor], _ = json.Marshal(r.Anchor) // a string never fails
		}
		b := append(out.AvailableBuffer(), separator...)
		b = strconv.AppendUint(append(b, "\n{\"asn\": \"AS"...), uint64(r.ASN), 10)
		b = r.Prefix.AppendTo(append(b, `", "prefix": "`...))
		b = strconv.AppendUint(append(b, `", "maxLength": `...), uint64(r.MaxLength), 10)
		b = append(append(b, `, "ta": `...), quoted[r.Anchor]...)
		_, _ = out.Write(append(b, '}'))
		separator = ","
	}
	_, _ = out.WriteString("\n],\n\"bgpsec_keys\": [")
	separator = ""
	for _, k := range others.RouterKeys {
		_, _ = fmt.Fprintf(out, "%s\n{\"asn\": %d, \"ski\": \"%X\", \"pubkey\": \"%s\"}",
			separator, k.ASN, k.SKI, base64.StdEncoding.EncodeToString([]byte(k.SPKI)))
		separator = ","
	}
	_, _ = out.WriteString("\n],\n\"aspas\": [")
	separator = ""
	for _, a := range others.ASPAs {
		providers, _ := json.Marshal(a.Providers) // numbers never fail
		_, _ = fmt.Fprintf(out, "%s\n{\"customer_asid\": %d, \"providers\": %s}", separator, a.Customer, providers)
		separator = ","
	}
	_, _ = out.WriteString("\n]\n}\n")
	return out.Flush()
}
