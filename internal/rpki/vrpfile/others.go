package vrpfile

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rpkilab/rpkilab/rov"
)

// ErrOtherPayloads says that a file's VRPs were read, and that its ASPAs or its
// router keys are in a layout that is not known.
var ErrOtherPayloads = errors.New("a list is left out")

// jsonASN is an AS number written as a number or as a string.
type jsonASN rov.ASN

func (a *jsonASN) UnmarshalJSON(text []byte) error {
	asn, err := rov.ParseASN(strings.Trim(string(text), `"`))
	*a = jsonASN(asn)
	return err
}

// readASPAs reads the layouts of rpki-client and of Routinator, and merges them as an RTR server would.
func readASPAs(text json.RawMessage) (aspas []rov.ASPA, err error) {
	var list []struct {
		Customer     jsonASN   `json:"customer"`
		CustomerASID jsonASN   `json:"customer_asid"`
		Providers    []jsonASN `json:"providers"`
	}
	if err := unmarshalIfPresent(text, &list); err != nil {
		return nil, fmt.Errorf("%w: the ASPAs: %w", ErrOtherPayloads, err)
	}
	for i, item := range list {
		a := rov.ASPA{Customer: rov.ASN(cmp.Or(item.Customer, item.CustomerASID))}
		if a.Customer == 0 || item.Providers == nil {
			return nil, fmt.Errorf("%w: ASPA %d lacks its customer or its providers", ErrOtherPayloads, i)
		}
		a.Providers = []rov.ASN{0} // stays only if there is no other
		for _, provider := range item.Providers {
			a.Providers = append(a.Providers, rov.ASN(provider))
		}
		aspas = append(aspas, a)
	}
	return rov.MergeASPAs(aspas), nil
}

// readRouterKeys reads the layouts of rpki-client and of Routinator.
func readRouterKeys(text json.RawMessage) (keys []rov.RouterKey, err error) {
	var list []struct {
		ASN       jsonASN `json:"asn"`
		SKI       string  `json:"ski"`
		Key       string  `json:"pubkey"`
		RouterKey string  `json:"routerPublicKey"`
	}
	if err := unmarshalIfPresent(text, &list); err != nil {
		return nil, fmt.Errorf("%w: the router keys: %w", ErrOtherPayloads, err)
	}
	toStandard := strings.NewReplacer("-", "+", "_", "/", "=", "")
	for i, item := range list {
		k := rov.RouterKey{ASN: rov.ASN(item.ASN)}
		ski, skiErr := hex.DecodeString(strings.ReplaceAll(item.SKI, ":", ""))
		spki, keyErr := base64.RawStdEncoding.DecodeString(toStandard.Replace(cmp.Or(item.Key, item.RouterKey)))
		if skiErr != nil || keyErr != nil || len(ski) != len(k.SKI) || len(spki) == 0 {
			return nil, fmt.Errorf("%w: router key %d lacks an SKI in hex or a key in base64", ErrOtherPayloads, i)
		}
		k.SKI = [len(k.SKI)]byte(ski)
		k.SPKI = string(spki)
		keys = append(keys, k)
	}
	slices.SortFunc(keys, rov.RouterKey.Compare)
	return slices.Compact(keys), nil
}

// unmarshalIfPresent leaves the list empty if the file has none.
func unmarshalIfPresent[Item any](text json.RawMessage, list *[]Item) error {
	if text == nil {
		return nil
	}
	return json.Unmarshal(text, list)
}
